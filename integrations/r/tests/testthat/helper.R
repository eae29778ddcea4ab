# The tests run the tool that GEOSTAT names, on the folder of sample data that GEOSTAT_SAMPLES names.

sample_file <- function(name) {
  testthat::skip_if(Sys.getenv("GEOSTAT_SAMPLES") == "", "GEOSTAT_SAMPLES does not name the folder sample-data.")
  file.path(Sys.getenv("GEOSTAT_SAMPLES"), name)
}

meuse <- function() read.csv(sample_file("meuse.csv"))

meuse_layer <- function(crs = 28992) sf::st_as_sf(meuse(), coords = c("x", "y"), crs = crs)

given_model <- list(kernel = "spherical", variance = 130000, range = 900, nugget = 25000)

with_model <- function(command, data, ...) do.call(command, c(list(data, ...), given_model))

# What the tool itself writes for a command line with that model.
tool_table <- function(...) {
  file <- withr::local_tempfile(fileext = ".csv")
  processx::run(geostat::tool_path(), c(..., paste0("--", names(given_model), "=", given_model), "--out", file))
  read.csv(file)
}
