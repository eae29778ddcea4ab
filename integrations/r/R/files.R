# Writes tables, rasters and models to the temporary folder of a call.

require_system <- function(value, name) {
  remedy <- if (inherits(value, "sf")) {
    if (is.na(sf::st_crs(value))) "sf::st_crs(x) <- \"EPSG:N\""
  } else if (inherits(value, c("SpatRaster", "SpatVector"))) {
    if (!nzchar(terra::crs(value))) "terra::crs(x) <- \"EPSG:N\""
  }
  if (!is.null(remedy)) {
    refuse(
      "The ", class(value)[1], " object given as ", name, " has no coordinate system. Give it one with ", remedy,
      ", or pass crs = \"none\" if its coordinates are planar."
    )
  }
}

# A file is named after its content, because messages and models use the name.
new_path <- function(folder, name, extension) {
  taken <- sub("[.][^.]*$", "", list.files(folder))
  stems <- make.unique(c(unique(taken), gsub("[^[:alnum:]_-]", "_", name)), sep = "_")
  file.path(folder, paste0(stems[length(stems)], extension))
}

# A table's columns without its geometry, as a plain data frame.
columns_of <- function(table) {
  if (inherits(table, "SpatVector")) terra::values(table) else as.data.frame(table)[!vapply(table, is.list, TRUE)]
}

# A column as numbers or as text, which every file holds without loss.
plain_column <- function(column) {
  if (inherits(column, "POSIXt")) {
    return(format(as.POSIXct(column), "%Y-%m-%dT%H:%M:%OS6Z", tz = "UTC"))
  }
  if (is.numeric(column) || is.logical(column) || inherits(column, "difftime")) as.numeric(column) else enc2utf8(as.character(column))
}

write_table <- function(table, name, folder) {
  columns <- columns_of(table)
  if (nrow(table) == 0) refuse("The table given as ", name, " is empty.")
  if (anyDuplicated(names(table))) {
    refuse("The table given as ", name, " has two columns named '", names(table)[anyDuplicated(names(table))], "'.")
  }
  columns <- list2DF(lapply(Filter(function(column) NCOL(column) == 1, columns), plain_column), nrow(table))
  if (!inherits(table, c("sf", "SpatVector"))) {
    return(write_csv(columns, name, new_path(folder, name, ".csv")))
  }

  # A GeoPackage takes a column named fid for its own key, unless it is given another.
  path <- new_path(folder, name, ".gpkg")
  options <- c("FID=geostat_fid", "GEOMETRY_NAME=geostat_geometry", "SPATIAL_INDEX=NO")
  if (inherits(table, "sf")) {
    columns$geostat_geometry <- sf::st_geometry(table)
    suppressMessages(sf::st_write(sf::st_as_sf(columns), path, layer_options = options, quiet = TRUE))
  } else {
    terra::values(table) <- columns
    terra::writeVector(table, path, filetype = "GPKG", options = options)
  }
  path
}

# write.csv would round the numbers to 15 digits.
write_csv <- function(columns, name, path) {
  if (!anyNA(suppressWarnings(as.numeric(names(columns))))) {
    refuse("The columns of the table given as ", name, " have only numbers for names. Name them, such as x, y and value.")
  }
  quoted <- function(texts) paste0("\"", gsub("\"", "\"\"", texts, fixed = TRUE), "\"")

  # Making a string of each cell takes most of the time, so columns of numbers with no gaps are printed straight into their lines.
  is_full <- vapply(columns, function(column) is.numeric(column) && !anyNA(column), TRUE)
  cells <- unname(as.list(columns))
  cells[!is_full] <- lapply(cells[!is_full], function(column) {
    replace(if (is.numeric(column)) number_text(column) else quoted(column), is.na(column), "")
  })
  formats <- ifelse(is_full, "%.17g", "%s")
  most_of_sprintf <- 99
  parts <- lapply(split(seq_along(cells), (seq_along(cells) - 1) %/% most_of_sprintf), function(own) {
    do.call(sprintf, c(paste(formats[own], collapse = ","), cells[own]))
  })
  lines <- c(paste(quoted(enc2utf8(names(columns))), collapse = ","), do.call(paste, c(unname(parts), sep = ",")))
  writeLines(lines, path, useBytes = TRUE)
  path
}

# jsonlite would round the numbers too.
write_model <- function(model, folder) {
  path <- new_path(folder, "model", ".json")
  exact <- rapply(model, function(number) structure(number_text(number), class = "json"), classes = "numeric", how = "replace")
  jsonlite::write_json(exact, path, auto_unbox = TRUE, null = "null", json_verbatim = TRUE)
  path
}

# Layers at different times are one variable.
is_series <- function(raster) {
  times <- terra::time(raster)
  length(times) > 1 && !anyNA(times) && !anyDuplicated(times)
}

variables_of <- function(raster) if (is_series(raster)) list(raster) else as.list(raster)

# The layers of a raster that hold the value to map.
layers_named <- function(raster, value) {
  if (!is_raster(raster) || (is.null(value) && length(variables_of(raster)) == 1)) {
    return(raster)
  }
  if (!any(names(raster) %in% value)) {
    refuse("Give value, as the name of one of the raster's layers: ", toString(unique(names(raster))), ".")
  }
  raster[[which(names(raster) %in% value)]]
}

# The file holds one variable, so the tool needs no name for it. terra keeps the unit where other programs do not look.
with_raster_facts <- function(given, raster, known) {
  given$value <- NULL
  unit <- terra::units(raster)[1]
  if ("unit" %in% known && is.null(given[["unit"]]) && nzchar(unit)) given$unit <- unit
  given
}

write_raster <- function(raster, name, folder) {
  if (name == "at") refuse("at takes points. To predict on the grid of a raster, give it as like.")
  if (name != "like" && !terra::hasValues(raster)) refuse("The raster given as ", name, " has no values.")
  path <- new_path(folder, if (name == "covariates") names(raster)[1] else name, ".tif")

  # Adding zero leaves the codes of a factor without their labels. The tool finds the time of a band in its name.
  layers <- if (name == "like") terra::rast(raster, nlyrs = 1, vals = 1) else raster + 0
  if (name != "like" && is_series(raster)) names(layers) <- paste("value", plain_column(terra::time(raster)))
  terra::writeRaster(layers, path, datatype = "FLT8S", gdal = "COMPRESS=NONE", progress = 0)
  path
}
