# Writes sample-data/scene-*.tif, with the R package terra (Debian: r-cran-terra). Nothing in them was measured.
# From the repository's root: Rscript tools/make-scene.R
set.seed(1)
grid <- terra::rast(terra::ext(500000, 580000, 5200000, 5260000), resolution = 1000, crs = "EPSG:32632")

# A Matern field of variance 1, by filtering white noise on a torus that is far wider than the grid.
field <- function(range_in_cells, smoothness) {
  side <- 512
  squares <- (2 * pi * pmin(0:(side - 1), side:1) / side)^2
  filter <- (2 * smoothness / range_in_cells^2 + outer(squares, squares, "+"))^(-(smoothness + 1) / 2)
  values <- Re(fft(filter * fft(matrix(rnorm(side^2), side)), inverse = TRUE))
  as.vector(values[seq_len(ncol(grid)), seq_len(nrow(grid))]) / sd(values)
}

save_layer <- function(values, name, file) {
  layer <- terra::rast(grid, names = name, vals = values)
  terra::writeRaster(layer, file.path("sample-data", file), overwrite = TRUE, gdal = "COMPRESS=DEFLATE")
}

elevation <- round(1000 + 280 * field(7, 1.5))
temperature <- round(30 - 0.0065 * elevation + 1.2 * field(20, 1) + rnorm(length(elevation), sd = 0.2), 1)
cover <- field(9, 1.5)
is_cloudy <- cover > quantile(cover, 0.65)
save_layer(elevation, "elevation", "scene-elevation.tif")
save_layer(replace(temperature, is_cloudy, NA), "temperature", "scene-simulated.tif")
save_layer(replace(temperature, !is_cloudy, NA), "temperature", "scene-hidden.tif")
