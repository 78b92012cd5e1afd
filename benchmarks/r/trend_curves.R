# For 1 to 10 changes in turn, at the package's defaults: the weighted sum of squares, then the change years.
# NaN where it finds no fit.
work <- function(table) {
  line <- lm(value ~ year, data = table, weights = weight)
  with_changes <- function(changes) {
    fit <- tryCatch(segmented(line, seg.Z = ~year, npsi = changes), error = function(error) NULL)
    if (!inherits(fit, "segmented") || NROW(fit$psi) != changes) return(rep(NaN, 1 + changes))
    c(sum(table$weight * residuals(fit)^2), fit$psi[, "Est."])
  }
  unlist(lapply(1:10, with_changes))
}
