# Writes sample-data/wells-simulated.csv and sample-data/wells-site.geojson. Nothing in them was measured.
# From the repository's root: Rscript tools/make-wells.R
set.seed(1)
corner <- c(451000, 206000)
wells <- expand.grid(east = seq(25, 275, 50), north = seq(20, 180, 40))
wells <- cbind(well = sprintf("MW-%02d", seq_len(nrow(wells))), round(wells + runif(2 * nrow(wells), -15, 15)))
visits <- merge(wells, data.frame(date = seq(as.Date("2020-04-15"), by = "6 months", length.out = 10)))

# A plume that leaves a tank in the west and decays, with local variation that lasts, and the scatter of sampling.
years <- as.numeric(visits$date - visits$date[1]) / 365.25
plume <- 7.5 * exp(-((visits$east - 110) / 110)^2 - ((visits$north - 100 - 0.15 * (visits$east - 110)) / 55)^2)
local <- drop(rnorm(nrow(wells)) %*% chol(0.25 * exp(-as.matrix(dist(wells[c("east", "north")])) / 60)))
benzene <- exp(-1.2 + plume - 0.3 * years + local[match(visits$well, wells$well)] + rnorm(nrow(visits), sd = 0.3))

# The laboratory lowers its detection limit in 2022.
limit <- ifelse(visits$date < as.Date("2022-01-01"), 1, 0.5)
readings <- with(visits, data.frame(well, x = corner[1] + east, y = corner[2] + north, date))
readings$benzene <- ifelse(benzene < limit, paste0("<", limit), signif(benzene, 3))
write.csv(readings, "sample-data/wells-simulated.csv", row.names = FALSE, quote = FALSE)

ring <- paste(sprintf("[%.0f,%.0f]", corner[1] + c(0, 300, 300, 0, 0), corner[2] + c(0, 0, 200, 200, 0)), collapse = ",")
writeLines(paste0(
  '{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}},"features":[',
  '{"type":"Feature","properties":{"name":"Made-up site"},"geometry":{"type":"Polygon","coordinates":[[', ring, "]]}}]}"
), "sample-data/wells-site.geojson")
