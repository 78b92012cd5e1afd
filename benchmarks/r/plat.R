# The deviance of Plat's model. Eliminating the age levels is gnm's own way to go faster.
work <- function(table) {
  table$below_mean <- mean(range(table$age)) - table$age
  table$young <- pmax(table$below_mean, 0)
  table$cohort <- factor(table$year - table$age)
  table$year <- factor(table$year)
  table$age <- factor(table$age)
  fit <- gnm(deaths ~ year + year:below_mean + year:young + cohort + offset(log(exposure)),
             eliminate = age, family = poisson, data = table, verbose = FALSE)
  deviance(fit)
}
