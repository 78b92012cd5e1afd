# The deviance of the Lee-Carter model. Eliminating the age levels is gnm's own way to go faster.
work <- function(table) {
  table$year <- factor(table$year)
  table$age <- factor(table$age)
  fit <- gnm(deaths ~ Mult(age, year) + offset(log(exposure)),
             eliminate = age, family = poisson, data = table, verbose = FALSE)
  deviance(fit)
}
