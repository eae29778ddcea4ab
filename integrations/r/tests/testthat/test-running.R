test_that("names and paths reach the tool as text", {
  skip_on_os("windows")
  skip_if_not(l10n_info()$`UTF-8`)
  soil <- meuse()
  wanted <- terra::values(with_model(krige, soil, value = "zinc", cell = 500))
  withr::local_dir(withr::local_tempdir())
  for (name in c("--json", "-\u0446\u0438\u043d\u043a \"dry\", it's", "@$(touch made);a=b:c")) {
    renamed <- setNames(soil, replace(names(soil), names(soil) == "zinc", name))
    map <- with_model(krige, renamed, value = name, cell = 500, out = paste0(name, ".tif"))
    expect_equal(terra::values(map), wanted)
    expect_equal(run_summary(map)$outputs, paste0(name, ".tif"))
    layer <- sf::st_as_sf(renamed, coords = c("x", "y"), crs = 28992)
    expect_equal(terra::values(with_model(krige, layer, value = name, cell = 500)), wanted)
  }
  expect_false(file.exists("made"))
})

test_that("a notice is a warning with its code", {
  soil <- transform(meuse(), zinc = replace(zinc, 3, -9999))
  caught <- expect_warning(map <- with_model(krige, soil, value = "zinc", cell = 500), "-9999", class = "geostat_warning")
  expect_true(caught$code %in% vapply(run_summary(map)$notices, `[[`, "", "code"))
})

test_that("bad input is refused with its cause", {
  refused <- function(call, message) expect_error(call, message, class = "geostat_input_error")
  soil <- meuse()
  expect_false(grepl(tempdir(), conditionMessage(refused(krige(soil, value = "zink"), "zink.*zinc")), fixed = TRUE))
  refused(krige(soil, cel = 4), "nearest is 'cell'")
  refused(krige(zinc ~ 1, soil), "by name")
  refused(krige(as.matrix(soil)), "class matrix")
  refused(krige(soil, explained = "no"), "TRUE or FALSE")
  refused(krige(soil, cell = NA), "takes SIZE")
  refused(krige(soil, covariates = c("lead,copper", "elevation")), "commas")
  refused(krige(soil, crs = "none", at = terra::rast(volcano)), "give it as like")
  refused(krige(soil[0, ]), "is empty")
  refused(krige(setNames(soil[1:3], 1:3)), "only numbers for names")
})

test_that("an object with no system needs one, or none", {
  layer <- meuse_layer(crs = NA)
  expect_error(krige(layer, value = "zinc"), "no coordinate system.*st_crs", class = "geostat_input_error")
  expect_error(krige(terra::rast(volcano)), "no coordinate system.*terra::crs", class = "geostat_input_error")
  expect_true(is.na(sf::st_crs(with_model(place, layer, value = "zinc", crs = "none", cell = 500, count = 1))))
})

test_that("a missing or other tool is refused with the remedy", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  scripts <- c("is geostat 99.0.0" = "echo '{\"version\": \"99.0.0\"}'", "Install .NET" = "echo 'Install .NET.' >&2; exit 131")
  for (message in names(scripts)) {
    writeLines(c("#!/bin/sh", scripts[[message]]), file.path(folder, message))
    Sys.chmod(file.path(folder, message), "755")
    withr::with_envvar(c(GEOSTAT = file.path(folder, message)), expect_error(krige(), paste0(message, ".*Unpack")))
  }
  withr::local_envvar(GEOSTAT = "", HOME = folder, PATH = "/bin")
  expect_error(krige(), "was not found.*Unpack", class = "geostat_tool_error")
})

test_that("leaving a run stops the tool, and leaves no file", {
  soil <- meuse()
  withr::local_dir(withr::local_tempdir())
  progress <- tryCatch(with_model(krige, soil, value = "zinc", cell = 1, out = "map.tif", quiet = FALSE), message = conditionMessage)
  expect_match(progress, "geostat: ")
  expect_length(list.files(all.files = TRUE, no.. = TRUE), 0)
})
