# Turns R's values into the words of a command line.

is_table <- function(value) inherits(value, c("data.frame", "SpatVector"))

is_raster <- function(value) inherits(value, "SpatRaster")

# Bare geometry, and an object of the package sp, as an sf object.
as_layer <- function(value) if (inherits(value, c("sfc", "Spatial"))) sf::st_as_sf(value) else value

# The members of a plain list or of a vector. Any other object is one item.
items_of <- function(value) {
  if (is.null(value) || is.vector(value) || inherits(value, c("Date", "POSIXt", "difftime", "factor"))) as.list(value) else list(value)
}

command_line <- function(options, data, given, targets, folder) {
  store <- function(value, name) {
    if (is.null(given[["crs"]]) && (name == "data" || is.null(given[["at_crs"]]))) require_system(value, name)
    if (is_raster(value)) write_raster(value, name, folder) else write_table(value, name, folder)
  }

  if (!is.null(targets)) given[[targets]] <- numbered(given[[targets]])
  given$covariates <- with_classes(given[["covariates"]], data, store)
  if (length(data) > 0 && is_raster(data[[1]])) {
    data <- lapply(data, layers_named, given[["value"]])
    given <- with_raster_facts(given, data[[1]], names(options))
  }

  words <- Map(function(keyword, value) option_words(options[[keyword]], keyword, value, store, folder), names(given), given)
  inputs <- lapply(data, input_path, store)
  unlist(c(words, if (length(inputs) > 0) "--", inputs), use.names = FALSE)
}

input_path <- function(item, store) {
  if (is_table(item) || is_raster(item)) {
    return(store(item, "data"))
  }
  if (!is.character(item)) {
    refuse("The data must be a path, a data frame, an sf or terra object, or a list of them, not an object of class ", class(item)[1], ".")
  }
  path.expand(item)
}

# In a file, a factor whose levels are numbers looks like a measurement. The prefix tells the tool that it is a set of classes.
with_classes <- function(covariates, data, store) {
  factors <- unlist(lapply(Filter(is_table, data), function(table) names(Filter(is.factor, columns_of(table)))))
  unlist(lapply(items_of(covariates), function(item) {
    if (!is_raster(item)) {
      return(if (is.character(item) && item %in% factors) paste0("class:", item) else item)
    }
    vapply(variables_of(item), function(layer) paste0(if (any(terra::is.factor(layer))) "class:", store(layer, "covariates")), "")
  }))
}

option_words <- function(option, keyword, value, store, folder) {
  if (option$takes == "nothing" || (option$takes == "optional" && is.logical(value))) {
    return(flag_words(option, keyword, value))
  }
  texts <- texts_of(value, option$value, keyword, store, folder)
  if (option$takes != "many" && length(texts) > 1) {
    if (any(grepl(",", texts, fixed = TRUE))) {
      refuse("The tool separates the items of ", keyword, " with commas, so none may hold one. Rename the column or file.")
    }
    texts <- paste(texts, collapse = ",")
  }

  # Joined by an equals sign, a value that starts with a dash cannot pass for an option.
  lapply(texts, function(text) if (startsWith(text, "-")) paste0(option$name, "=", text) else c(option$name, text))
}

flag_words <- function(option, keyword, value) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(keyword, " takes TRUE or FALSE.")
  if (value) option$name
}

texts_of <- function(value, kind, keyword, store, folder) {
  if (keyword == "model" && is.list(value)) {
    return(write_model(value, folder))
  }
  texts <- unlist(lapply(lapply(items_of(value), as_layer), function(item) {
    if (is_table(item) || is_raster(item)) store(item, keyword) else text_of(item, kind)
  }))
  if (anyNA(texts)) refuse(keyword, " takes ", kind, ", not NA or an object of class ", class(value)[1], ".")
  texts
}

# NA for a value that no option takes.
text_of <- function(value, kind) {
  switch(class(value)[1],
    character = if (grepl("FILE|FOLDER|POINTS|POLYGONS|RASTER", kind) && !is.na(value)) path.expand(value) else value,
    numeric = , integer = if (startsWith(kind, "EPSG")) paste0("EPSG:", value) else number_text(value),
    factor = , Date = , POSIXct = , POSIXlt = plain_column(value),
    difftime = paste0(number_text(as.numeric(value, units = "secs")), "s"),
    units = paste0(number_text(as.numeric(value)), units(value)),
    crs = value$wkt,
    bbox = number_text(as.numeric(value)),
    SpatExtent = number_text(as.vector(value)[c("xmin", "ymin", "xmax", "ymax")]),
    NA
  )
}

# R prints 15 digits, and some numbers need 17 to be read back as they were.
number_text <- function(numbers) {
  texts <- replace(sprintf("%.15g", numbers), is.na(numbers), NA)
  rounded <- which(as.numeric(texts) != numbers)
  replace(texts, rounded, sprintf("%.17g", numbers[rounded]))
}
