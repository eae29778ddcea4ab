# Writes sample-data/meuse.csv and sample-data/meuse-area.geojson from the R package sp (Debian: r-cran-sp).
# From the repository's root: Rscript tools/make-meuse.R
data(meuse, meuse.area, package = "sp")
samples <- with(meuse, data.frame(x, y, cadmium, copper, lead, zinc, elevation = elev, river_distance = dist.m))
write.csv(samples, "sample-data/meuse.csv", row.names = FALSE, quote = FALSE)

ring <- paste(sprintf("[%.0f,%.0f]", meuse.area[, 1], meuse.area[, 2]), collapse = ",")
writeLines(paste0(
  '{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::28992"}},"features":[',
  '{"type":"Feature","properties":{"name":"Meuse flood plain"},"geometry":{"type":"Polygon","coordinates":[[', ring, "]]}}]}"
), "sample-data/meuse-area.geojson")
