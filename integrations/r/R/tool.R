# Finds the geostat tool, reads its description of its commands, and runs them.

bad_input_code <- 2
poll_ms <- 100
grace_ms <- 5000
silent_seconds <- 1

# The commands of each copy of the tool that has been checked, by its path.
described <- new.env()

fail <- function(class, ...) {
  stop(errorCondition(paste0(...), class = c(class, "geostat_error")))
}

refuse <- function(...) fail("geostat_input_error", ...)

needed_version <- function() format(utils::packageVersion("geostat"))

refuse_tool <- function(...) {
  fail(
    "geostat_tool_error", ..., " Unpack the archive geostat-", needed_version(), " for your system in your home folder, ",
    "or give the tool's path with Sys.setenv(GEOSTAT = \"...\")."
  )
}

tool_path <- function() {
  is_windows <- .Platform$OS.type == "windows"
  program <- if (is_windows) "geostat.exe" else "geostat"
  named <- path.expand(Sys.getenv("GEOSTAT"))
  if (nzchar(named)) {
    return(if (dir.exists(named)) file.path(named, program) else named)
  }

  # On Windows, R's own idea of the home folder is Documents.
  home <- Sys.getenv(if (is_windows) "USERPROFILE" else "HOME")
  places <- c(file.path(home, "geostat", program), unname(Sys.which(program)))
  found <- places[utils::file_test("-f", places)]
  if (length(found) == 0) refuse_tool("The geostat tool was not found.")
  found[1]
}

commands <- function() {
  path <- tool_path()
  if (is.null(described[[path]])) described[[path]] <- describe(path)
  described[[path]]
}

describe <- function(path) {
  if (!file.exists(path)) refuse_tool("The geostat tool was not found at ", path, ".")
  description <- tryCatch(execute(c("help", "--json"), quiet = TRUE), error = identity)
  if (inherits(description, "error")) {
    refuse_tool(path, " does not run as geostat ", needed_version(), ". It said: ", conditionMessage(description))
  }
  if (!identical(description$version, needed_version())) {
    refuse_tool(path, " is geostat ", description$version, ", and version ", needed_version(), " is needed.")
  }
  by_name(description$commands)
}

by_name <- function(entries) structure(entries, names = vapply(entries, `[[`, "", "name"))

# The options of a command, by their keywords. The package reads the JSON itself, and shows the progress itself.
options_of <- function(command) {
  if (!command %in% names(commands())) refuse("The tool has no command '", command, "'. It has ", toString(names(commands())), ".")
  options <- by_name(commands()[[command]]$options)
  names(options) <- gsub("-", "_", sub("^--", "", names(options)))
  options[setdiff(names(options), c("json", "quiet"))]
}

# Gives the tool's JSON. processx starts the tool with no shell, so every word arrives as it is.
execute <- function(words, quiet) {
  output <- tempfile("geostat-")
  on.exit(unlink(output))
  process <- processx::process$new(
    tool_path(), words, stdin = "|", stdout = output, stderr = "|",
    env = c("current", GEOSTAT_SUPERVISED = "1"), encoding = "UTF-8", windows_hide_window = TRUE
  )
  on.exit(halt(process), add = TRUE, after = FALSE)
  complaints <- listen(process, quiet)
  process$wait()
  code <- process$get_exit_status()
  if (code == 0) {
    return(jsonlite::read_json(output))
  }
  if (length(complaints) == 0) complaints <- paste("The tool ended with code", code, "and no message. It may have lacked memory.")
  fail(if (code == bad_input_code) "geostat_input_error", paste(complaints, collapse = "\n"))
}

# Shows the progress until the tool ends, and gives its errors. Its warnings come again in the summary, with their codes.
listen <- function(process, quiet) {
  started <- Sys.time()
  complaints <- character()
  is_drawn <- FALSE
  on.exit(if (is_drawn) draw(""))
  while (process$is_incomplete_error()) {
    process$poll_io(poll_ms)
    lines <- process$read_error_lines()
    complaints <- c(complaints, sub("^error: ", "", lines[!grepl("^(progress: |warning: |$)", lines)]))
    steps <- lines[startsWith(lines, "progress: ")]
    if (!quiet && length(steps) > 0 && difftime(Sys.time(), started, units = "secs") > silent_seconds) {
      draw(sub("^progress: (\\d+) (.*)", "geostat: \\2 \\1%", steps[length(steps)]))
      is_drawn <- TRUE
    }
  }
  complaints
}

draw <- function(text) message(sprintf("\r%-70.70s\r", text), appendLF = FALSE)

# Closing its input asks the tool to remove its drafts and end.
halt <- function(process) {
  close(process$get_input_connection())
  process$wait(grace_ms)
  process$kill()
}
