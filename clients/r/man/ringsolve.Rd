\name{ringsolve}
\alias{ringsolve}
\alias{describe}
\alias{solve_problem}
\title{Fit a model, or solve any problem, over several sites}
\description{
\code{ringsolve} gives the fit that pooling the sites' rows would give. \code{describe} summarises the pooled columns
that a model uses. \code{solve_problem} solves any problem. All run the \command{coordinator} command, which must be on
the path or named by the environment variable \env{RINGSOLVE_COORDINATOR}.
}
\usage{
ringsolve(formula, sites, loss = "least_squares", weights = NULL, subset = NULL,
          cluster = NULL, ..., invite = NULL, flags = list())
describe(formula, sites, loss = "least_squares", ..., invite = NULL, flags = list())
solve_problem(problem, sites = NULL, invite = NULL, flags = list())
}
\arguments{
\item{formula}{A formula, or its text. It is evaluated at the sites, so it can name only their columns.}
\item{sites}{The names of workers that \code{invite} reaches, or a named list of data frames or files.
  Data frames pass through private temporary files, which are removed.}
\item{loss}{Such as \code{"logistic"}, \code{"poisson"}, \code{"gamma"}, \code{"negative_binomial"},
  \code{"multinomial"} or \code{"cox"}.}
\item{weights, subset, cluster}{An expression of the sites' columns: bare, quoted or as a one-sided formula.}
\item{\dots}{Further keys of a problem file or its model, such as \code{errors}, \code{terms} and
  \code{cross_validation}. Rows with a missing value are dropped, unless \code{missing = "error"}.}
\item{invite}{The file of the coordinator's invite.}
\item{flags}{Flags of the command, such as \code{list(report = "report.html")}.}
\item{problem}{A problem file, or a list with its keys. Write a list of one value with \code{I()}.}
}
\details{
Each error has the class \code{ringsolve_error}. One of class \code{ringsolve_bad_input} has the command's message, and its
parts in \code{faults}. Those of class \code{ringsolve_no_solution} and \code{ringsolve_interrupted} have the best
point in \code{result}. The result's warnings are raised with the class \code{ringsolve_warning}.
}
\value{
A list with the keys of the result file; for a fit, see \link{ringsolve-methods}.
\code{describe} returns a data frame with a row for each column.
}
\examples{
if (nzchar(Sys.which("coordinator"))) {
  # Generated rows.
  rows <- data.frame(dose = 1:40 / 10, events = rpois(40, 3))
  sites <- split(rows, c("north", "south"))
  describe(events ~ dose, sites)
  summary(ringsolve(events ~ log(dose), sites, loss = "poisson"))
}
}
