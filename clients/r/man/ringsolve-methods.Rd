\name{ringsolve-methods}
\alias{ringsolve-methods}
\alias{coef.ringsolve}
\alias{confint.ringsolve}
\alias{plot.ringsolve}
\alias{predict.ringsolve}
\alias{summary.ringsolve}
\alias{vcov.ringsolve}
\alias{logLik.ringsolve}
\alias{nobs.ringsolve}
\title{Methods for a fitted model}
\description{They are those of \code{\link{glm}}, as are \code{deviance}, \code{df.residual} and \code{AIC}. Intervals are Wald's.}
\usage{
\method{coef}{ringsolve}(object, lambda = NULL, ...)
\method{vcov}{ringsolve}(object, ...)
\method{confint}{ringsolve}(object, parm = TRUE, level = 0.95, ...)
\method{summary}{ringsolve}(object, ...)
\method{logLik}{ringsolve}(object, ...)
\method{nobs}{ringsolve}(object, ...)
\method{predict}{ringsolve}(object, newdata, type = c("link", "response"), lambda = NULL, ...)
\method{plot}{ringsolve}(x, which = NULL, ...)
}
\arguments{
\item{object, x}{A fit of \code{\link{ringsolve}}.}
\item{lambda}{Another fit of a path: the one nearest a number, or \code{"min"} or \code{"one_se"}.}
\item{parm}{The coefficients, by name or place.}
\item{level}{The confidence level.}
\item{newdata}{A data frame or a file.}
\item{type}{The margin, or the mean. A multinomial model has a column for each level.}
\item{which}{\code{"validation"}, \code{"path"} or \code{"coefficients"}; by default the first that the fit has.}
\item{\dots}{Passed to the plot, and otherwise unused.}
}
\value{As for \code{\link{glm}}. Coefficients are named as in \code{ward=cardiac}, and the intercept is last.}
