test_that("a grid has the tool's numbers, system and unit", {
  map <- with_model(krige, meuse(), value = "zinc", crs = 28992, cell = "200m", exceed = 500, unit = "mg/kg")
  cells <- tool_table("krige", sample_file("meuse.csv"), "--value=zinc", "--crs=28992", "--cell=200m", "--exceed=500")
  expect_equal(terra::as.data.frame(map, xy = TRUE), cells, tolerance = 1e-7, ignore_attr = "row.names")
  expect_equal(terra::crs(map, describe = TRUE)$code, "28992")
  expect_equal(terra::units(map)[1:2], c("mg/kg", "mg/kg"))
  expect_equal(run_summary(map)$observations$used, 155)
  expect_length(run_summary(map)$outputs, 0)
  expect_length(list.files(tempdir(), "^geostat-"), 0)
})

test_that("sf and terra objects bring their systems, and come back as such", {
  area <- sf::st_read(sample_file("meuse-area.geojson"), quiet = TRUE)
  wanted <- tool_table("krige", sample_file("meuse.csv"), "--value=zinc", "--crs=28992", "--regions", sample_file("meuse-area.geojson"))
  soil <- cbind(meuse_layer(), fid = 7)
  for (convert in c(identity, terra::vect)) {
    means <- with_model(krige, convert(soil), value = "zinc", regions = convert(area))
    expect_equal(class(means), class(convert(area)))
    expect_equal(c(means$mean, means$sd), c(wanted$mean, wanted$sd))

    sites <- with_model(place, convert(soil), value = "zinc", mask = sf::st_transform(sf::st_geometry(area), 4326), cell = 200, count = 3)
    expect_equal(class(sites), class(convert(soil)))
    expect_equal(sites$rank, 1:3)
    expect_true(all(sf::st_within(sf::st_as_sf(sites), area, sparse = FALSE)))
  }
})

test_that("bare geometry, whose column sf calls x, can be the targets", {
  result <- with_model(krige, meuse_layer(), value = "zinc", at = sf::st_geometry(meuse_layer())[1:2])
  expect_equal(result$mean, with_model(krige, meuse(), value = "zinc", at = meuse()[1:2, ])$mean)
})

test_that("points keep their rows and types", {
  targets <- data.frame(x = c(NA, 179500 + 1 / 3, 181000), y = c(NA, 331000.25, 333000), id = c(NA, "007", "=\"1\",\n2"), mean = 1:3)
  expect_warning(result <- with_model(krige, meuse(), value = "zinc", at = targets), "1 missing coordinate", class = "geostat_warning")
  file <- withr::local_tempfile(fileext = ".csv", lines = c("x,y", "179500.33333333334,331000.25", "181000,333000"))
  wanted <- tool_table("krige", sample_file("meuse.csv"), "--value=zinc", "--at", file)
  expect_named(result, c("x", "y", "id", "mean_input", "mean", "sd"))
  expect_identical(result$id, targets$id)
  expect_identical(result$mean, c(NA, wanted$mean))
})

test_that("times keep their instants, whatever their zone", {
  days <- as.POSIXct(c("2020-06-02", "2020-06-04"), tz = "UTC")
  soil <- cbind(meuse(), time = as.POSIXct("2020-06-01", tz = "Europe/Amsterdam") + 86400 * (1:155 %% 5))
  range <- as.difftime(3, units = "days")
  map <- with_model(krige, soil, value = "zinc", cell = 500, from = as.Date("2020-06-01"), time_range = range, at_time = days)
  expect_equal(run_summary(map)$observations$used, 124) # Local midnight of 1 June is still May in UTC.
  expect_equal(as.numeric(terra::time(map)), rep(as.numeric(days), each = 2))

  series <- with_model(krige, soil, value = "zinc", at = soil[c(5, 9), c("x", "y")], time_range = range, at_time = days)
  expect_equal(series$time, rep(days, each = 2))
  expect_equal(as.numeric(convert(soil, value = "zinc")$time), as.numeric(soil$time))
})

test_that("a factor of numbers is a set of classes", {
  soil <- transform(meuse(), zone = cut(river_distance, c(0, 100, 400, Inf), labels = c(1, 7, 2)))
  at <- soil[1:5, c("x", "y", "zone")]
  named <- function(table) transform(table, zone = paste("zone", zone))
  expect_equal(
    with_model(krige, soil, value = "zinc", covariates = "zone", at = at)$mean,
    with_model(krige, named(soil), value = "zinc", covariates = "zone", at = named(at))$mean
  )
})

test_that("a fitted model can be given back", {
  fixed <- list(meuse(), value = "zinc", kernel = "exponential", transform = "log", anisotropy = "none", trend = "constant")
  file <- withr::local_tempfile(fileext = ".json")
  model <- do.call(fit, c(fixed, out = file))
  scores <- validate(meuse(), value = "zinc", model = model, folds = "loo")
  expect_identical(scores$rmse, validate(meuse(), value = "zinc", model = file, folds = "loo")$rmse)
  expect_equal(scores$rmse, with(scores$predictions, sqrt(mean((mean - observed)^2))))
})

test_that("the variogram is Matheron's", {
  soil <- meuse()
  classes <- variogram(soil, value = "zinc", cutoff = 300, width = 300, no_fit = TRUE)
  expect_equal(classes$gamma, mean(dist(soil$zinc)[dist(soil[c("x", "y")]) <= 300]^2) / 2)
})

test_that("realisations need no data, and a planar grid gets no system", {
  draws <- simulate(extent = terra::ext(-50, 50, -50, 0), cell = 10, count = 3, kernel = "exponential", variance = 1, range = 20)
  expect_equal(dim(draws), c(5, 10, 3))
  expect_equal(terra::crs(draws), "")
})

test_that("every command but factor has a function, with the tool's keywords", {
  expect_equal(setdiff(names(commands()), getNamespaceExports("geostat")), "factor")
  expect_true(all(c("from", "to_crs", "min_explained") %in% keywords("krige")$keyword))
  expect_false("quantiles" %in% keywords("simulate")$keyword)
})
