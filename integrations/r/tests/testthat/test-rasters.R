scene_model <- list(kernel = "matern32", variance = 4, range = "8km", nugget = 0.001)

on_grid <- function(values, name) {
  cells <- expand.grid(x = 1:16, y = 1:12)
  terra::rast(terra::ext(500000, 516000, 5200000, 5212000), resolution = 1000, crs = "EPSG:32632", names = name, vals = values(cells))
}

clear <- on_grid(function(at) 290 + 2 * sin(at$x / 5) + at$y / 8, "lst")
clouds <- on_grid(function(at) ifelse((at$x - 6)^2 + (at$y - 7)^2 < 6, NA, 0), "clouds")

fill <- function(scene, ...) do.call(krige, c(list(scene, ...), scene_model))

worst_error <- function(map, truth) max(abs(terra::values(map - truth)), na.rm = TRUE)

test_that("a cloudy scene is filled on its own grid", {
  scene <- c(clouds, clear + clouds)
  terra::units(scene) <- c("", "K")
  expect_error(fill(scene), "layers: clouds, lst", class = "geostat_input_error")
  filled <- fill(scene, value = "lst")
  expect_true(terra::compareGeom(filled, scene))
  expect_false(anyNA(terra::values(filled)))
  expect_lt(worst_error(filled$mean, clear), 0.05)
  expect_equal(terra::units(filled), c("K", "K"))
})

test_that("rasters are covariates, classes, masks and templates", {
  height <- on_grid(function(at) (7 * at$x + 13 * at$y) %% 10 * 100, "height, m")
  cover <- on_grid(function(at) (at$x * at$y) %% 3, "cover")
  truth <- clear - height / 100 + 5 * (cover == 1)
  levels(cover) <- data.frame(id = 0:2, cover = c("grass", "town", "wood"))
  rows <- terra::as.data.frame(truth + clouds, xy = TRUE)
  filled <- fill(rows, value = "lst", crs = 32632, covariates = c(height, cover), like = terra::rast(clear), mask = height < 900)
  expect_equal(is.na(terra::values(filled$mean)), terra::values(height) == 900, ignore_attr = TRUE)
  expect_lt(worst_error(filled$mean, truth), 0.05)
})

test_that("layers with times are filled in time", {
  stack <- c(clear, clear + clouds + 1, clear + 2)
  terra::time(stack) <- as.Date("2024-07-01") + 0:2
  filled <- fill(stack, time_range = "5d")
  expect_equal(as.Date(terra::time(filled)), rep(terra::time(stack), each = 2))
  expect_lt(worst_error(filled[[3]], clear + 1), 0.1)
})
