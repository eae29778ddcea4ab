# Writes sample-data/virginia.geojson from the state outlines of the R package maps. Run from the root of the checkout.
outline <- maps::map("state", "virginia", exact = FALSE, fill = TRUE, plot = FALSE)
part <- cumsum(is.na(outline$x))
known <- !is.na(outline$x)
points <- split(sprintf("[%.3f,%.3f]", outline$x, outline$y)[known], part[known])
rings <- sapply(points, function(ring) paste0("[[", paste(c(unique(ring), ring[1]), collapse = ","), "]]"))
cat('{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":"Virginia"},',
    '"geometry":{"type":"MultiPolygon","coordinates":[', paste(rings, collapse = ","), "]}}]}\n",
    sep = "", file = raw <- tempfile(fileext = ".geojson"))

# One ring touches itself, which GDAL mends.
unlink("sample-data/virginia.geojson")
system2("ogr2ogr", c("-makevalid", "-nln", "virginia", "-lco", "RFC7946=YES", "-lco", "COORDINATE_PRECISION=3", "sample-data/virginia.geojson", raw))
