\name{krige}
\alias{geostat}
\alias{krige}
\alias{simulate}
\alias{place}
\alias{fit}
\alias{validate}
\alias{variogram}
\alias{inspect}
\alias{convert}
\alias{mosaic}
\alias{slurm}
\alias{run}
\title{Kriging, Simulation, Validation and Sampling Design}
\description{
Each function runs the command of the \command{geostat} tool that has its name, and \code{run} runs any command, such as
\code{"factor"}. What you give of the model is fixed, and the rest is chosen and fitted.
Write \code{geostat::krige}, since gstat, terra and stats have functions with some of these names.
}
\usage{
krige(data = NULL, ..., quiet = !interactive())
simulate(data = NULL, ..., quiet = !interactive())
place(data = NULL, ..., quiet = !interactive())
fit(data = NULL, ..., quiet = !interactive())
validate(data = NULL, ..., quiet = !interactive())
variogram(data = NULL, ..., quiet = !interactive())
inspect(data = NULL, ..., quiet = !interactive())
convert(data = NULL, ..., quiet = !interactive())
mosaic(data = NULL, ..., quiet = !interactive())
slurm(data = NULL, ..., quiet = !interactive())
run(command, data = NULL, ..., quiet = !interactive())
}
\arguments{
\item{data}{The observations: a path, a data frame, an \code{sf} object, a \code{SpatVector}, a \code{SpatRaster}, or a list of them.}
\item{...}{The command's options by name, which \code{\link{keywords}} lists: \code{--to-crs} is \code{to_crs}. The usual ones are
  \code{value}, \code{crs}, \code{cell}, \code{mask}, \code{at}, \code{covariates}, \code{exceed}, \code{model} and \code{out}.
  A table or a raster may stand for a file, a vector for a list, and \code{TRUE} for an option with no value.}
\item{quiet}{Whether to hide the progress of a long run.}
\item{command}{The name of a command.}
}
\value{
\code{krige}, \code{simulate} and \code{mosaic} give a \code{SpatRaster} with layers such as \code{mean} and \code{sd}.
With a table as \code{at} or \code{regions} they give its rows, with a column for each.
\code{place}, \code{convert} and \code{variogram} give a table. \code{fit} gives the model, for \code{model}.
\code{validate} gives a list of scores, with the held-out rows as \code{predictions}. The others give the tool's summary.
}
\section{Conditions}{
A warning of the tool has the class \code{geostat_warning}, with a stable \code{code} and its numbers as \code{values}.
Errors have the class \code{geostat_error}, and also \code{geostat_input_error} if the data or options were refused, or
\code{geostat_tool_error} if the tool is missing or of another version.
}
\examples{
\dontrun{
heights <- expand.grid(x = seq(0, 860, 10), y = seq(0, 600, 10))
heights$height <- as.vector(volcano)
map <- geostat::krige(heights[sample(nrow(heights), 200), ], value = "height", cell = 10)
terra::plot(map)
}
}
