\name{keywords}
\alias{keywords}
\alias{run_summary}
\alias{tool_path}
\title{The Tool, Its Options and Its Account of a Run}
\description{
The package runs the \command{geostat} tool of its own version. It takes the first of the path in the environment variable
\env{GEOSTAT}, the folder \file{geostat} in your home folder, and the \env{PATH}.
}
\usage{
keywords(command)
run_summary(result)
tool_path()
}
\arguments{
\item{command}{The name of a command, such as \code{"krige"}.}
\item{result}{A raster or a table, as \code{\link{krige}} or another command returned it.}
}
\value{
\code{keywords} gives a data frame of a command's keywords, with their values and meanings.
\code{run_summary} gives a list with the model, the rows used and skipped, and the notices.
\code{tool_path} gives the path of the tool.
}
