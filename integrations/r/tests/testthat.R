library(testthat)
test_check("geostat")
