# Writes sample-data/rainfall.csv from the R package fields (Debian: r-cran-fields).
# From the repository's root: Rscript tools/make-rainfall.R
data(NorthAmericanRainfall, package = "fields")
stations <- with(NorthAmericanRainfall, data.frame(
  longitude = longitude,
  latitude = latitude,
  elevation = round(elevation),
  # The package gives tenths of a millimetre.
  precip = round(precip / 10, 2),
  precip_se = round(precipSE / 10, 2)
))
write.csv(stations, "sample-data/rainfall.csv", row.names = FALSE, quote = FALSE)
