# Prints the seconds of one call on a data frame.
# The arguments are the tool's: a command, a CSV file and options.
words <- commandArgs(trailingOnly = TRUE)
places <- which(startsWith(words, "--"))
values <- lapply(c(words, "--")[places + 1], function(word) {
  if (startsWith(word, "--")) TRUE else word
})
names(values) <- substring(words[places], 3)
rows <- read.csv(words[2])
invisible(loadNamespace("terra"))
command <- getExportedValue("geostat", words[1])
cat(system.time(do.call(command, c(list(rows), values)))[["elapsed"]])
