# glmnet's default lasso path on the pooled rows. The arguments are the loss, the number of folds (0 for none) and the files.
# It prints the seconds that reading and fitting took, then the lambdas, then the last fit with its intercept.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
family <- if (arguments[1] == "logistic") "binomial" else "gaussian"
folds <- as.integer(arguments[2])
data.table::setDTthreads(0)
set.seed(1)

seconds <- system.time({
  table <- data.table::rbindlist(lapply(arguments[-(1:2)], data.table::fread, colClasses = "numeric"))
  rows <- as.matrix(table[, -1])
  fit <- if (folds > 0) {
    cv.glmnet(rows, table$y, family = family, nfolds = folds, standardize = FALSE)$glmnet.fit
  } else {
    glmnet(rows, table$y, family = family, standardize = FALSE)
  }
})[["elapsed"]]

last <- length(fit$lambda)
for (numbers in list(seconds, fit$lambda, c(fit$beta[, last], fit$a0[last]))) {
  cat(sprintf("%.17g", numbers), "\n")
}
