# Each command of the tool as a function, whose keywords come from the tool's own description.

function_for <- function(command) {
  force(command)
  function(data = NULL, ..., quiet = !interactive()) run(command, data, ..., quiet = quiet)
}

# The command factor has no function, which would hide R's own factor().
convert <- function_for("convert")
fit <- function_for("fit")
inspect <- function_for("inspect")
krige <- function_for("krige")
mosaic <- function_for("mosaic")
place <- function_for("place")
simulate <- function_for("simulate")
slurm <- function_for("slurm")
validate <- function_for("validate")
variogram <- function_for("variogram")

keywords <- function(command) {
  options <- options_of(command)
  data.frame(
    keyword = names(options),
    value = vapply(options, function(option) if (is.null(option$value)) "TRUE" else option$value, ""),
    meaning = vapply(options, `[[`, "", "help"),
    row.names = NULL
  )
}

run_summary <- function(result) attr(result, "geostat")

run <- function(command, data = NULL, ..., quiet = !interactive()) {
  options <- options_of(command)
  given <- Filter(Negate(is.null), list(...))
  check_keywords(command, given, names(options))
  given <- lapply(given, as_layer)
  data <- lapply(items_of(data), as_layer)

  folder <- tempfile("geostat-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  shortened <- function(message) gsub(file.path(folder, ""), "", message, fixed = TRUE)

  file <- file.path(folder, result_file(command, given))
  words <- c(command, "--json", sprintf("--out=%s", file), command_line(options, data, given, targets_of(command, given), folder))
  summary <- tryCatch(execute(words, quiet), geostat_error = function(error) {
    error$message <- shortened(error$message)
    stop(error)
  })
  summary$outputs <- setdiff(as.character(summary$outputs), file)
  for (notice in Filter(function(notice) notice$level == "warning", summary$notices)) {
    warning(warningCondition(shortened(notice$message), code = notice$code, values = notice$values, class = "geostat_warning"))
  }
  result_of(command, summary, file, data, given)
}

check_keywords <- function(command, given, known) {
  if (sum(nzchar(names(given))) < length(given)) {
    refuse(command, "() takes the data first, and all else by name, as in ", command, "(soil, value = \"zinc\").")
  }
  if (anyDuplicated(names(given))) refuse("The keyword '", names(given)[anyDuplicated(names(given))], "' is given twice.")
  for (name in setdiff(names(given), known)) {
    nearest <- known[which.min(utils::adist(name, known))]
    refuse(command, "() has no keyword '", name, "'. The nearest is '", nearest, "', and keywords(\"", command, "\") lists them all.")
  }
}
