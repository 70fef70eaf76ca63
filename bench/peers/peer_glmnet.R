# glmnet on the pooled rows. script.go describes the dialogue.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
loss <- arguments[1]
l1 <- as.numeric(arguments[2])
l2 <- as.numeric(arguments[3])
fast <- requireNamespace("data.table", quietly = TRUE)

read <- function(files) {
  if (fast) {
    data.table::setDTthreads(0)
    data.table::rbindlist(lapply(files, data.table::fread, colClasses = "numeric"))
  } else {
    do.call(rbind, lapply(files, read.csv, colClasses = "numeric"))
  }
}

say <- function(...) {
  cat(..., "\n")
  flush(stdout())
}

fit <- function(setting, tolerance) {
  solve <- function(ridge, ...) {
    glmnet(rows, target, alpha = l1 / (l1 + ridge), lambda = l1 + ridge,
           standardize = FALSE, thresh = tolerance, maxit = 1e7, ...)
  }
  seconds <- system.time(model <- if (loss == "logistic") {
    solve(l2, family = "binomial", type.logistic = setting)
  } else {
    # glmnet scales the target to unit variance, which divides its ridge penalty by that scale.
    solve(l2 * sqrt(mean((target - mean(target))^2)), type.gaussian = setting)
  })[["elapsed"]]
  c(seconds, as.numeric(model$beta), model$a0)
}

say(format(packageVersion("glmnet")), if (fast) "data.table" else "read.csv")
input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  request <- strsplit(line, " ")[[1]]
  if (request[1] == "read") {
    say(system.time({
      table <- read(arguments[-(1:3)])
      target <- table$y
      rows <- as.matrix(table[, -1])
    })[["elapsed"]])
  } else {
    say(sprintf("%.17g", fit(request[2], as.numeric(request[3]))))
  }
}
