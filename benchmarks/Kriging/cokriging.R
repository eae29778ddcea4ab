# gstat's cokriging of the simulated pair, with 30 neighbours of each variable. Usage: Rscript cokriging.R ROWS TARGETS OUT
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1])
targets <- read.csv(arguments[2])
model <- function(rough, smooth) vgm(rough, "Exp", 0.03, add.to = vgm(smooth, "Mat", 0.03, kappa = 1.5))

joint <- gstat(NULL, "z1", z1 ~ 1, rows[!is.na(rows$z1), ], locations = ~x + y, model = model(0.6768, 0.4823), nmax = 30)
joint <- gstat(joint, "z2", z2 ~ 1, rows, locations = ~x + y, model = model(0.03503, 1.005), nmax = 30)
joint <- gstat(joint, c("z1", "z2"), model = model(0.1524, 0.6893))
seconds <- system.time(result <- predict(joint, targets, debug.level = 0))
write.csv(data.frame(z1 = targets$z1, mean = result$z1.pred), arguments[3], row.names = FALSE, quote = FALSE)
cat(seconds[["user.self"]] + seconds[["sys.self"]])
