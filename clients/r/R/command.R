exit_bad_input <- 2
exit_no_solution <- 3

fail <- function(class, message, ...) {
  stop(errorCondition(message, ..., class = c(class, "ringsolve_error")))
}

warn <- function(messages) {
  for (message in messages) warning(warningCondition(message, class = "ringsolve_warning"))
}

coordinator_path <- function() {
  path <- Sys.which(Sys.getenv("RINGSOLVE_COORDINATOR", "coordinator"))
  if (!nzchar(path)) {
    fail("ringsolve_not_found", paste(
      "the `coordinator` command was not found. Unpack a ringsolve release, or run `go install ./cmd/...` in a clone;",
      "then put it on PATH, or name it in the environment variable RINGSOLVE_COORDINATOR"
    ))
  }
  path
}

# Calls use() with a folder that only this user may open, and removes it afterwards.
with_private_folder <- function(use) {
  folder <- tempfile("ringsolve-")
  dir.create(folder, mode = "0700")
  on.exit(unlink(folder, recursive = TRUE))
  use(folder)
}

# Returns the file in folder with the command's standard output, which is a result also where there is no solution.
# Flags travel in the environment, where other users cannot read a password.
run <- function(arguments, folder, flags, input = NULL) {
  flags <- Filter(Negate(is.null), flags)
  variables <- vapply(flags, as.character, "")
  names(variables) <- sprintf("RINGSOLVE_%s", toupper(chartr("-", "_", names(flags))))
  output <- file.path(folder, "output")
  errors <- file.path(folder, "errors")
  process <- processx::process$new(
    coordinator_path(), c(arguments, "--json-errors"),
    stdin = input, stdout = output, stderr = errors, env = c("current", variables)
  )
  on.exit(process$kill())
  await(process, output)
  status <- process$get_exit_status()
  if (status != 0 && !(status == exit_no_solution && file.size(output) > 0)) {
    fail_as_coordinator(status, readLines(errors, encoding = "UTF-8", warn = FALSE))
  }
  output
}

# Passes an interrupt on to the run, which then writes its best point. A second one ends the wait.
await <- function(process, output) {
  tryCatch(process$wait(), interrupt = function(condition) {
    process$interrupt()
    process$wait()
    best <- tryCatch(as_result(read_json(output)), error = function(e) NULL)
    fail("ringsolve_interrupted", "the run was interrupted", result = best)
  })
}

fail_as_coordinator <- function(status, lines) {
  faults <- tryCatch(jsonlite::parse_json(lines[length(lines)], simplifyVector = TRUE)$errors, error = function(e) NULL)
  message <- if (is.null(faults)) c(lines, paste("the coordinator exited", status)) else faults$message
  message <- sub("^-:1: ", "", message) # the one line that was written here
  fail(if (status == exit_bad_input) "ringsolve_bad_input", paste(message, collapse = "\n"), faults = faults)
}

read_json <- function(path) {
  force(path) # so that a run that fails leaves no connection open
  jsonlite::read_json(path, simplifyVector = TRUE)
}

# A problem is a file's path, or a list. That goes to standard input, so its paths are relative to the working folder.
run_problem <- function(command, problem, folder, invite, flags) {
  flags <- c(list(invite = if (!is.null(invite)) path.expand(invite)), flags)
  if (is.character(problem)) {
    return(run(c(command, normalizePath(problem, mustWork = FALSE), "--json", "--quiet"), folder, flags))
  }
  input <- file.path(folder, "problem.json")
  jsonlite::write_json(drop_nulls(problem), input, auto_unbox = TRUE, digits = I(17), na = "string")
  run(c(command, "-", "--json", "--quiet"), folder, flags, input)
}

drop_nulls <- function(value) {
  if (!is.list(value) || is.data.frame(value)) {
    return(value)
  }
  lapply(Filter(Negate(is.null), value), drop_nulls)
}
