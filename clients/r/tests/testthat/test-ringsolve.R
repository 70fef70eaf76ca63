# The package beside glm() and coxph(), on generated rows.
skip_if(!nzchar(Sys.which("coordinator")) && !nzchar(Sys.getenv("CI")), "needs the coordinator command")

set.seed(1)
pooled <- data.frame(a = rnorm(300), b = runif(300, 1, 3), site = rep(c("north", "south"), c(100, 200)))
pooled$ward <- factor(sample(c("west", "east", "mid"), 300, TRUE), c("west", "unused", "east", "mid"))
margin <- 0.3 * pooled$a - 0.2 * pooled$b + 0.4 * (pooled$ward == "east")
pooled$count <- rpois(300, exp(1 + margin))
pooled$size <- rgamma(300, 4, 4 / exp(margin))
pooled$time <- rexp(300, exp(margin))
pooled$fate <- factor(ifelse(runif(300) < plogis(margin), "dead", "well"), c("well", "dead"))
pooled$a[7] <- NA
sites <- split(pooled, pooled$site)
exactly <- glm.control(epsilon = 1e-14, maxit = 100)

expect_same <- function(ours, theirs) expect_equal(unname(ours), unname(theirs), tolerance = 1e-6)

test_that("fits agree with glm", {
  models <- list(
    least_squares = list(size ~ a * b + ward, gaussian()), logistic = list(fate ~ a * b + ward, binomial()),
    poisson = list(count ~ a + ward + offset(log(b)), poisson()), gamma = list(size ~ a * b + ward, Gamma("log"))
  )
  for (loss in names(models)) {
    ours <- ringsolve(models[[loss]][[1]], sites, loss)
    theirs <- glm(models[[loss]][[1]], models[[loss]][[2]], pooled, control = exactly)
    order <- c(seq_along(coef(theirs))[-1], 1)
    expect_same(coef(summary(ours)), coef(summary(theirs))[order, ])
    expect_same(vcov(ours), vcov(theirs)[order, order])
    expect_same(c(AIC(ours), BIC(ours), nobs(ours), deviance(ours)), c(AIC(theirs), BIC(theirs), 299, deviance(theirs)))
    for (type in c("link", "response")) {
      expect_equal(predict(ours, pooled[5:9, ], type), predict(theirs, pooled[5:9, ], type), tolerance = 1e-6)
    }
    expect_output(print(summary(ours)), "ward=east")
  }
})

test_that("weights and subsets agree with lm", {
  ours <- ringsolve(size ~ a, sites, weights = 1 / b, subset = ward != "mid")
  theirs <- lm(size ~ a, pooled, weights = 1 / b, subset = ward != "mid")
  expect_same(confint(ours, "a", 0.9), confint(theirs, "a", 0.9))
  expect_same(c(logLik(ours)), c(logLik(theirs)))
})

test_that("a Cox model agrees with coxph", {
  skip_if_not_installed("survival")
  library(survival)
  ours <- ringsolve(Surv(time, fate == "dead") ~ a + ward, sites, "cox")
  theirs <- coxph(Surv(time, fate == "dead") ~ a + droplevels(ward) + strata(site), pooled)
  expect_same(confint(ours), confint(theirs))
  expect_same(BIC(ours), BIC(theirs))
  pdf(NULL)
  on.exit(dev.off())
  expect_identical(plot(ours), ours)
})

test_that("a path is cross-validated", {
  fit <- ringsolve(size ~ a + b, sites, terms = list(list(type = "l1")), cross_validation = list(folds = 5))
  expect_equal(coef(fit, "min"), coef(fit))
  expect_same(predict(fit, pooled[1, ], lambda = fit$path$lambda[1]), mean(pooled$size[-7]))
  expect_error(vcov(fit), "no standard errors")
  pdf(NULL)
  on.exit(dev.off())
  for (which in c("validation", "path", "coefficients")) expect_identical(plot(fit, which), fit)
})

test_that("describe gives the pooled columns", {
  table <- describe(size ~ a + ward, sites)
  expect_same(unlist(table["a", 2:4]), c(1, mean(pooled$a, na.rm = TRUE), sd(pooled$a, na.rm = TRUE)))
  expect_equal(table$levels$ward[["east"]], sum(pooled$ward == "east"))
})

test_that("any problem is solved", {
  result <- solve_problem(list(
    variables = 2, terms = list(list(type = "squared_l2", center = c(1 / 3, -4))),
    constraint = list(type = "box", lower = c(-Inf, 0))
  ))
  expect_equal(unname(result$x), c(1 / 3, 0), tolerance = 1e-9)
})

test_that("faults are conditions, and leave no file", {
  bad <- expect_error(ringsolve(size ~ dose, sites), "dose", class = "ringsolve_bad_input")
  expect_equal(bad$faults$site[1], "north")
  lost <- expect_error(ringsolve(I(a > 0) ~ a, sites, "logistic"), class = "ringsolve_no_solution")
  expect_equal(lost$result$status, "unbounded")
  expect_warning(ringsolve(size ~ a, sites, method = "ipgm", stop = list(cycles = 3)), "not solved")
  expect_length(list.files(tempdir(), "^ringsolve-"), 0)
})

test_that("an interrupt reaches the run", {
  skip_on_os("windows")
  checkpoint <- tempfile()
  watch <- sprintf("until grep -qs snapshot '%s'; do sleep 0.1; done; kill -INT %d", checkpoint, Sys.getpid())
  watcher <- processx::process$new("sh", c("-c", watch))
  on.exit(watcher$kill())
  ended <- expect_error(
    ringsolve(size ~ a, sites, method = "ipgm", stop = list(cycles = 1e9), flags = list(checkpoint = checkpoint)),
    class = "ringsolve_interrupted"
  )
  expect_equal(ended$result$status, "interrupted")
})

test_that("a missing coordinator says how to install it", {
  Sys.setenv(RINGSOLVE_COORDINATOR = "absent")
  on.exit(Sys.unsetenv("RINGSOLVE_COORDINATOR"))
  expect_error(ringsolve(size ~ a, sites), "go install", class = "ringsolve_not_found")
})
