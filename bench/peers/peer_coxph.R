# Fits a Cox model, stratified by file, to the files named as arguments. It prints the seconds
# that reading and fitting took, R's own start and its packages apart, and then the coefficients.
suppressMessages({
  library(data.table)
  library(survival)
})
began <- proc.time()[["elapsed"]]
rows <- rbindlist(lapply(commandArgs(TRUE), fread), idcol = "site")
terms <- c(grep("^x", names(rows), value = TRUE), "strata(site)")
fit <- coxph(reformulate(terms, "Surv(time, event)"), rows)
cat(proc.time()[["elapsed"]] - began, sprintf("%.17g", coef(fit)), "\n")
