inferred <- function(object, key) {
  if (is.null(object[["standard_errors"]])) {
    fail(NULL, paste(
      "this fit has no standard errors:",
      "they need a likelihood, no penalty or constraint, and sites that allow newton"
    ))
  }
  stats::setNames(as.double(object[[key]]), object$names)
}

measure <- function(object, key) if (is.null(object$fit[[key]])) NA_real_ else object$fit[[key]]

# The place on the path of a lambda, or of "min" or "one_se".
place_on <- function(path, lambda) {
  if (is.character(lambda)) lambda <- path[[paste0("lambda_", lambda)]]
  if (is.null(path) || length(lambda) != 1) fail("ringsolve_bad_input", "the fit has no path with that lambda")
  which.min(abs(log(path$lambda / lambda)))
}

coef.ringsolve <- function(object, lambda = NULL, ...) {
  if (is.null(lambda)) object$x else object$path$x[place_on(object$path, lambda), ]
}

vcov.ringsolve <- function(object, ...) {
  names <- names(inferred(object, "standard_errors"))
  if (is.null(object$covariance)) fail(NULL, "the covariance is given for up to 500 variables")
  matrix(as.double(object$covariance), length(names), dimnames = list(names, names))
}

confint.ringsolve <- function(object, parm = TRUE, level = 0.95, ...) {
  errors <- inferred(object, "standard_errors")
  tails <- c(1 - level, 1 + level) / 2
  bounds <- object$x + outer(errors, stats::qt(tails, if (object$test == "t") df.residual(object) else Inf))
  colnames(bounds) <- paste(format(100 * tails, trim = TRUE, digits = 3), "%")
  bounds[parm, , drop = FALSE]
}

nobs.ringsolve <- function(object, ...) object$model$rows

deviance.ringsolve <- function(object, ...) measure(object, "deviance")

df.residual.ringsolve <- function(object, ...) measure(object, "degrees_of_freedom")

logLik.ringsolve <- function(object, ...) {
  value <- measure(object, "log_likelihood")
  # As in coxph(), a survival model's sample size is its events.
  size <- if (object$model$loss == "cox") measure(object, "events") else nobs(object)
  structure(value, df = round(measure(object, "aic") / 2 + value), nobs = size, class = "logLik")
}

predict.ringsolve <- function(object, newdata, type = c("link", "response"), lambda = NULL, ...) {
  link <- match.arg(type) == "link"
  if (missing(newdata)) fail("ringsolve_bad_input", "give newdata: the rows that were fitted stay at their sites")
  table <- with_private_folder(function(folder) {
    saved <- file.path(folder, "result.json")
    writeBin(object$json, saved)
    flags <- c(list(margin = "true", lambda = lambda), if (is.data.frame(newdata)) csv_format)
    rows <- normalizePath(as_file(newdata, folder), mustWork = FALSE)
    utils::read.csv(run(c("predict", saved, rows), folder, flags), check.names = FALSE, encoding = "UTF-8")
  })
  if (is.data.frame(newdata)) rownames(table) <- rownames(newdata)
  levels <- startsWith(names(table), if (link) "margin=" else "probability=")
  if (any(levels)) {
    return(as.matrix(stats::setNames(table[levels], sub("^[^=]*=", "", names(table)[levels])), rownames.force = TRUE))
  }
  stats::setNames(as.double(table[[if (link) "margin" else "prediction"]]), rownames(table))
}

print.ringsolve <- function(x, ...) {
  cat("Call: ", deparse1(x$call), "\n\nCoefficients:\n", sep = "")
  NextMethod()
}

summary.ringsolve <- function(object, ...) {
  table <- cbind(Estimate = object$x)
  ratios <- NULL
  if (!is.null(object[["standard_errors"]])) {
    errors <- inferred(object, "standard_errors")
    table <- cbind(table, errors, object$x / errors, inferred(object, "p_values"))
    colnames(table)[-1] <- c("Std. Error", paste(object$test, "value"), sprintf("Pr(>|%s|)", object$test))
  }
  if (!is.null(object$ratio)) {
    ratios <- exp(cbind(object$x, confint(object)))
    colnames(ratios)[1] <- object$ratio
  }
  structure(
    list(call = object$call, coefficients = table, ratios = ratios, fit = unlist(object$fit), result = object),
    class = "summary.ringsolve"
  )
}

print.summary.ringsolve <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  result <- x$result
  cat("Call: ", deparse1(x$call), "\n\nCoefficients:\n", sep = "")
  if (ncol(x$coefficients) > 1) stats::printCoefmat(x$coefficients, digits, ...) else print(x$coefficients, digits)
  for (part in Filter(length, list(x$ratios, noquote(vapply(x$fit, format, "", digits = digits + 2))))) {
    cat("\n")
    print(part, digits = digits)
  }
  cat(sprintf(
    "\n%s: %d rows at %d sites, %d dropped; %s\n", result$status, nobs(result), nrow(result$sites),
    sum(result$sites$dropped), paste(if (is.null(result$errors)) "no" else result$errors, "standard errors")
  ))
  invisible(x)
}
