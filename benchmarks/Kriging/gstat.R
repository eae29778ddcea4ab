# gstat's side of the benchmarks. Usage: Rscript gstat.R modis TRAIN TEST NMAX OUT, or Rscript gstat.R folds FILE OUT
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)

if (arguments[1] == "modis") {
  train <- read.csv(arguments[2])
  test <- read.csv(arguments[3])
  model <- vgm(6.16322, "Exp", 0.114947, Err = 3.9e-6)
  seconds <- system.time(result <- krige(temp ~ 1, ~x + y, train, test, model = model, nmax = as.integer(arguments[4]), debug.level = 0))
  write.csv(data.frame(temp = test$temp, mean = result$var1.pred, sd = sqrt(result$var1.var)), arguments[5], row.names = FALSE, quote = FALSE)
  cat(seconds[["elapsed"]])
} else {
  # In each fold, the best of three shapes by gstat's weighted least squares, then ordinary kriging.
  rows <- read.csv(arguments[2])
  rows$mean <- NA
  for (fold in unique(rows$fold)) {
    train <- rows[rows$fold != fold, ]
    model <- suppressWarnings(fit.variogram(variogram(value ~ 1, ~x + y, train), vgm(c("Exp", "Sph", "Mat")), fit.kappa = TRUE))
    rows$mean[rows$fold == fold] <- krige(value ~ 1, ~x + y, train, rows[rows$fold == fold, ], model = model, debug.level = 0)$var1.pred
  }
  write.csv(rows, arguments[3], row.names = FALSE, quote = FALSE)
}
