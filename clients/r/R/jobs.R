ringsolve <- function(formula, sites, loss = "least_squares", weights = NULL, subset = NULL, cluster = NULL, ...,
                      invite = NULL, flags = list()) {
  roles <- list(weights = substitute(weights), subset = substitute(subset), cluster = substitute(cluster))
  keys <- c(lapply(roles, as_text), list(...))
  fit <- with_private_folder(function(folder) {
    solved(run_problem("solve", model_problem(formula, loss, sites, keys, folder), folder, invite, flags))
  })
  fit$call <- match.call()
  if (!is.null(fit$path)) colnames(fit$path$x) <- fit$names
  class(fit) <- c("ringsolve", class(fit))
  fit
}

solve_problem <- function(problem, sites = NULL, invite = NULL, flags = list()) {
  if (is.character(problem) && !is.null(sites)) fail("ringsolve_bad_input", "a problem file lists its own sites")
  with_private_folder(function(folder) {
    if (!is.null(sites)) problem$sites <- site_entries(sites, folder)
    solved(run_problem("solve", problem, folder, invite, flags))
  })
}

describe <- function(formula, sites, loss = "least_squares", ..., invite = NULL, flags = list()) {
  found <- with_private_folder(function(folder) {
    read_json(run_problem("describe", model_problem(formula, loss, sites, list(...), folder), folder, invite, flags))
  })
  warn(found$warnings)
  number <- function(value) if (is.null(value)) NA_real_ else as.double(value)
  field <- function(key) vapply(found$columns, function(column) number(column[[key]]), 0)
  table <- data.frame(rows = field("rows"), missing = field("missing"), mean = field("mean"), sd = field("sd"))
  table$levels <- lapply(found$columns, function(column) vapply(column$levels, number, 0))
  table
}

as_result <- function(raw) {
  raw$x <- stats::setNames(as.double(unlist(raw$x)), raw$names)
  structure(raw, class = "ringsolve_result")
}

solved <- function(output) {
  result <- as_result(read_json(output))
  result$json <- readBin(output, "raw", file.size(output))
  verdict <- paste0(result$status, ": ", result$message)
  if (!result$status %in% c("solved", "settled", "completed")) fail("ringsolve_no_solution", verdict, result = result)
  warn(c(if (result$status != "solved") paste("not solved, but", verdict), result$warnings))
  result
}

print.ringsolve_result <- function(x, ...) {
  print(utils::head(x$x, 200), ...)
  cat(sprintf("\n%s: %s (%s, %d rounds)\n", x$status, x$message, x$method, x$rounds))
  invisible(x)
}
