# gstat's side of the benchmarks. Its arguments are modis TRAIN TEST NMAX OUT, map ROWS TARGETS OUT, or folds|cases FILE OUT.
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)

# The best of three shapes by gstat's weighted least squares, then ordinary kriging.
automatic <- function(train, test, nmax = Inf) {
  model <- suppressWarnings(fit.variogram(variogram(value ~ 1, ~x + y, train), vgm(c("Exp", "Sph", "Mat")), fit.kappa = TRUE))
  krige(value ~ 1, ~x + y, train, test, model = model, nmax = nmax, debug.level = 0)$var1.pred
}

if (arguments[1] == "modis") {
  train <- read.csv(arguments[2])
  test <- read.csv(arguments[3])
  model <- vgm(6.16322, "Exp", 0.114947, Err = 3.9e-6)
  seconds <- system.time(result <- krige(temp ~ 1, ~x + y, train, test, model = model, nmax = as.integer(arguments[4]), debug.level = 0))
  write.csv(data.frame(temp = test$temp, mean = result$var1.pred, sd = sqrt(result$var1.var)), arguments[5], row.names = FALSE, quote = FALSE)
  cat(seconds[["elapsed"]])
} else if (arguments[1] == "map") {
  rows <- read.csv(arguments[2])
  model <- fit.variogram(variogram(value ~ 1, ~x + y, rows), vgm(c("Exp", "Sph")))
  write.csv(krige(value ~ 1, ~x + y, rows, read.csv(arguments[3]), model = model, nmax = 60, debug.level = 0), arguments[4])
} else if (arguments[1] == "cases") {
  # Where gstat fails or gives no value, it gets the mean of the rows.
  rows <- read.csv(arguments[2])
  means <- lapply(split(rows, rows$case), function(one) {
    train <- one[one$target == 0, ]
    test <- one[one$target == 1, ]
    mean <- tryCatch(automatic(train, test, 100), error = function(fault) rep(NA, nrow(test)))
    ifelse(is.na(mean), base::mean(train$value), mean)
  })
  write.csv(data.frame(mean = unlist(means)), arguments[3], row.names = FALSE, quote = FALSE)
} else {
  rows <- read.csv(arguments[2])
  rows$mean <- NA
  for (fold in unique(rows$fold)) {
    rows$mean[rows$fold == fold] <- automatic(rows[rows$fold != fold, ], rows[rows$fold == fold, ])
  }
  write.csv(rows, arguments[3], row.names = FALSE, quote = FALSE)
}
