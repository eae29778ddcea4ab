# Reads the tool's files back as terra objects, sf objects and data frames.

row_column <- "frame_row"

# The keyword of a table whose own rows come back with the results, or NULL.
targets_of <- function(command, given) {
  if (command %in% c("krige", "simulate")) Find(function(keyword) is_table(given[[keyword]]), c("at", "regions"))
}

# The file through which a command's result comes back. There is none if the summary holds it.
result_file <- function(command, given) {
  if (!is.null(targets_of(command, given))) {
    return("result.csv")
  }
  if (command %in% c("krige", "simulate", "mosaic") && is.null(given[["tile"]])) {
    return(if (any(c("at", "regions", "section", "z_cell", "z_extent") %in% names(given))) "result.gpkg" else "result.tif")
  }
  if (command %in% c("place", "validate", "convert")) "result.gpkg" else character()
}

result_of <- function(command, summary, file, data, given) {
  if (command == "fit") {
    return(summary$model)
  }
  if (command == "variogram") {
    rows <- lapply(summary$variogram, function(row) data.frame(replace(row, lengths(row) == 0, NA)))
    return(structure(do.call(rbind, rows), geostat = summary))
  }
  if (length(file) == 0) {
    return(summary)
  }
  result <- switch(basename(file),
    result.tif = read_grid(file, summary),
    result.csv = join(given[[targets_of(command, given)]], file),
    result.gpkg = read_layer(file, c(data, given))
  )
  if (command == "validate") {
    return(c(summary, list(predictions = result)))
  }
  attr(result, "geostat") <- summary
  result
}

read_grid <- function(path, summary) {
  grid <- terra::rast(path)

  # The file is about to be removed. And terra takes a small grid that has no system for one in degrees.
  terra::set.values(grid)
  if (summary$grid$crs == "none") terra::crs(grid) <- ""
  units <- jsonlite::fromJSON(terra::describe(path, options = "json"))$bands$unit
  if (!is.null(units)) terra::units(grid) <- replace(units, is.na(units), "")
  starts <- with_times(sub("/.*", "", unlist(summary$times)))
  if (inherits(starts, "POSIXct")) terra::time(grid) <- rep(starts, each = terra::nlyr(grid) / length(starts))
  grid
}

# A table of the same family as the first spatial object that the user passed.
read_layer <- function(path, passed) {
  first <- Find(function(value) inherits(value, c("sf", "SpatVector", "SpatRaster")), passed)
  if (inherits(first, "sf")) {
    layer <- sf::st_read(path, quiet = TRUE, optional = TRUE)
    return(if (grepl("^Undefined", sf::st_crs(layer)$Name)) sf::st_set_crs(layer, NA) else layer)
  }
  layer <- terra::vect(path)
  if (grepl("^[A-Z]+\\[\"Undefined", terra::crs(layer))) terra::crs(layer) <- ""
  if (is.null(first)) list2DF(lapply(terra::values(layer), with_times)) else layer
}

# Text that is the tool's or GDAL's spelling of times, as times.
with_times <- function(column) {
  if (!is.character(column) || length(column) == 0) {
    return(column)
  }
  times <- as.POSIXct(chartr("/T", "- ", column), format = "%Y-%m-%d %H:%M:%OS", tz = "UTC")
  if (identical(is.na(times), is.na(column) | column == "") && !all(is.na(times))) times else column
}

# A table of targets with its row numbers as the last column, so that all that follows it in the tool's table is a result.
numbered <- function(targets) {
  if (row_column %in% names(targets)) targets[[row_column]] <- NULL
  targets[[row_column]] <- seq_len(nrow(targets))
  targets
}

# The user's own rows, with their types and geometry, and the results. A series repeats them for each time.
join <- function(targets, path) {
  table <- utils::read.csv(path, check.names = FALSE, encoding = "UTF-8")
  added <- setdiff(names(table)[-seq_len(match(row_column, names(table)))], c("WKT", attr(targets, "sf_column")))
  rows <- if (is.data.frame(targets)) targets[table[[row_column]], , drop = FALSE] else targets[table[[row_column]], ]
  clashes <- names(rows) %in% added
  if (any(clashes)) names(rows)[clashes] <- paste0(names(rows)[clashes], "_input")
  for (name in added) rows[[name]] <- if (is.character(table[[name]])) with_times(table[[name]]) else as.numeric(table[[name]])
  rows
}
