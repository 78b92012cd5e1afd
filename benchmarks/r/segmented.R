# The weighted sum of squares with 0 to 10 changes, at the package's defaults. NaN where it finds no fit.
work <- function(table) {
  line <- lm(value ~ year, data = table, weights = weight)
  squares <- function(fit) sum(table$weight * residuals(fit)^2)
  with_changes <- function(changes) {
    fit <- tryCatch(segmented(line, seg.Z = ~year, npsi = changes), error = function(error) NULL)
    if (inherits(fit, "segmented") && NROW(fit$psi) == changes) squares(fit) else NaN
  }
  c(squares(line), sapply(1:10, with_changes))
}
