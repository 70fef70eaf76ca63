problem_keys <- c("name", "terms", "constraint", "path", "cross_validation", "method", "stop", "membership", "start")

# Files are written in one way, which is stated so that nothing is guessed.
csv_format <- list(separator = ",", decimal = ".", encoding = "utf-8")

# Returns the path of the rows, which are written to the folder if they are a data frame.
as_file <- function(rows, folder) {
  if (!is.data.frame(rows)) {
    return(path.expand(rows))
  }
  quote <- function(text) ifelse(is.na(text), "NA", paste0('"', gsub('"', '""', enc2utf8(text), fixed = TRUE), '"'))
  cells <- lapply(rows, function(column) {
    if (is.numeric(column)) sprintf("%.17g", as.double(column)) else quote(as.character(column))
  })
  path <- tempfile("rows-", folder, ".csv")
  header <- paste(quote(names(rows)), collapse = ",")
  writeLines(c(header, do.call(paste, c(unname(cells), sep = ","))), path, useBytes = TRUE)
  path
}

site_entries <- function(sites, folder) {
  if (is.character(sites) && is.null(names(sites))) {
    return(lapply(sites, function(name) list(name = name)))
  }
  if (is.data.frame(sites) || is.null(names(sites))) {
    fail("ringsolve_bad_input", "sites is a vector of workers' names, or a named list of data frames or files")
  }
  entry <- function(name, rows) {
    list(name = name, data = as_file(rows, folder), format = if (is.data.frame(rows)) csv_format)
  }
  unname(Map(entry, names(sites), sites))
}

# Returns an argument as text, whether it was a bare expression, a one-sided formula or text.
as_text <- function(expression) {
  if (is.null(expression) || is.character(expression)) {
    return(expression)
  }
  deparse1(if (is.call(expression) && identical(expression[[1]], as.name("~"))) expression[[2]] else expression)
}

variables_in <- function(texts) {
  unlist(lapply(texts, function(text) tryCatch(all.vars(str2lang(text)), error = function(e) text)))
}

model_problem <- function(formula, loss, sites, keys, folder) {
  keys <- drop_nulls(keys)
  problem <- keys[names(keys) %in% problem_keys]
  model <- list(loss = loss, formula = if (is.character(formula)) formula else deparse1(formula), missing = "drop")
  model <- utils::modifyList(model, keys[!names(keys) %in% problem_keys])
  if (is.list(sites) && !is.data.frame(sites)) {
    roles <- c(model[c("formula", "weights", "subset", "cluster")], problem$cross_validation["folds"])
    used <- variables_in(Filter(is.character, roles))
    sites <- lapply(sites, function(rows) {
      if (is.data.frame(rows) && !"." %in% used) rows[tolower(names(rows)) %in% tolower(used)] else rows
    })
    model <- keep_level_order(model, Filter(is.data.frame, sites))
  }
  c(problem, list(model = model, sites = site_entries(sites, folder)))
}

# Lists each factor's levels in their order, less those that no row has.
levels_of <- function(frames) {
  factors <- unlist(lapply(unname(frames), function(rows) as.list(Filter(is.factor, rows))), recursive = FALSE)
  lapply(split(as.list(factors), names(factors)), function(columns) levels(droplevels(unlist(columns))))
}

# Makes the first level of a factor its reference, or a two-class target's 0, as glm() does.
keep_level_order <- function(model, frames) {
  sides <- strsplit(model$formula, "~", fixed = TRUE)[[1]]
  target <- gsub("^[ `]+|[ `]+$", "", sides[1])
  terms <- variables_in(sides[-1])
  levels <- if (length(frames)) levels_of(frames)
  classes <- levels[[target]]
  levels <- levels[(names(levels) %in% c(terms, target) | "." %in% terms) & !names(levels) %in% model$cluster]
  if (!is.null(classes) && model$loss != "multinomial") {
    levels[[target]] <- NULL
    if (is.null(model$positive) && is.null(model$negative)) {
      model[c("negative", "positive")] <- list(I(classes[1]), I(classes[-1]))
    }
  }
  categories <- utils::modifyList(as.list(levels), as.list(model$categories))
  model$categories <- if (length(categories)) lapply(categories, I)
  model
}
