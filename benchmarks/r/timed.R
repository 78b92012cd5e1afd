# Times work(table) from SCRIPT.R on a CSV table from standard input, by the rule of measure.py.
# The last line printed holds the package's version, the seconds and the answers.
package <- commandArgs(trailingOnly = TRUE)[1]
script <- commandArgs(trailingOnly = TRUE)[2]
if (!suppressWarnings(require(package, character.only = TRUE, quietly = TRUE))) quit(status = 3)
source(paste0(script, ".R"))
table <- read.csv(file("stdin"))
times <- c()
while (length(times) < 5 && sum(times) <= 5) {
  set.seed(1)
  times <- c(times, system.time(answers <- work(table))[["elapsed"]])
}
cat("\n", format(packageVersion(package)), min(times), sprintf("%.15g", answers), "\n")
