# Times one expression of R on a table, for run.py.
# Usage: Rscript peers.R TABLE.csv SETUP TIMED ANSWER. Prints the seconds, then the numbers of the answer.
suppressWarnings(suppressMessages({require(ClustOfVar); require(ClustVarLV)}))
pdf(NULL)
given <- commandArgs(trailingOnly = TRUE)
X <- read.csv(given[1], row.names = 1, stringsAsFactors = TRUE)
invisible(eval(parse(text = given[2])))
set.seed(1)
seconds <- system.time(capture.output(res <- eval(parse(text = given[3]))))[["elapsed"]]
cat(sprintf("%.15g", c(seconds, eval(parse(text = given[4])))))
