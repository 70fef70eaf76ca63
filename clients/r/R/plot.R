plot.ringsolve <- function(x, which = NULL, ...) {
  possible <- c(if (!is.null(x$path$cv_mean)) "validation", if (!is.null(x$path)) "path", "coefficients")
  draw <- switch(match.arg(which, possible), validation = plot_validation, path = plot_path, coefficients = plot_forest)
  draw(x, ...)
  invisible(x)
}

is_intercept <- function(names) endsWith(names, "(intercept)")

plot_forest <- function(fit, ...) {
  bounds <- if (is.null(fit[["standard_errors"]])) cbind(fit$x, fit$x) else confint(fit)
  shown <- !is_intercept(fit$names) | all(is_intercept(fit$names))
  values <- cbind(fit$x, bounds)[shown, , drop = FALSE]
  ratio <- !is.null(fit$ratio)
  if (ratio) values <- exp(values)
  null <- if (ratio) 1 else 0
  rows <- rev(seq_len(nrow(values)))
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(rownames(values), "inches")) + 0.4
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  graphics::plot(
    values[, 1], rows,
    xlim = range(values, null, finite = TRUE), ylim = c(0.5, length(rows) + 0.5), log = if (ratio) "x" else "",
    xlab = if (ratio) fit$ratio else "coefficient", ylab = "", yaxt = "n", pch = 19, ...
  )
  graphics::axis(2, rows, rownames(values), las = 1, tick = FALSE)
  graphics::segments(values[, 2], rows, values[, 3], rows)
  graphics::abline(v = null, lty = 3)
}

plot_path <- function(fit, ...) {
  path <- fit$path
  graphics::matplot(
    path$lambda, path$x[, !is_intercept(fit$names), drop = FALSE],
    type = "l", lty = 1, log = "x", xlab = "lambda", ylab = "coefficient", ...
  )
  graphics::abline(v = c(path$lambda_min, path$lambda_one_se), lty = 3)
}

plot_validation <- function(fit, ...) {
  path <- fit$path
  low <- path$cv_mean - path$cv_se
  high <- path$cv_mean + path$cv_se
  graphics::plot(
    path$lambda, path$cv_mean,
    ylim = range(low, high, finite = TRUE), log = "x", xlab = "lambda", ylab = "held-out loss", pch = 20, ...
  )
  graphics::segments(path$lambda, low, path$lambda, high, col = "grey")
  graphics::abline(v = c(path$lambda_min, path$lambda_one_se), lty = 3)
}
