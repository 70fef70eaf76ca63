library(testthat)
library(ringsolve)

test_check("ringsolve")
