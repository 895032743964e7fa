# Writes the invented R files of this folder: Rscript make.R, in a UTF-8 locale, with haven and bit64.
d <- data.frame(
  x = c(1.5, NA, -1e-300), n = c(1L, 2L, NA), l = c(TRUE, NA, FALSE), s = c("é \"?\\\n", NA, ""),
  f = factor(c("lo", "hi", NA), c("lo", "mid", "hi"), ordered = TRUE), row.names = c("u", "v", "w")
)
for (compress in c("gzip", "bzip2", "xz")) saveRDS(d, paste0(compress, ".rds"), compress = compress)
saveRDS(d, "plain_v2.rds", compress = FALSE, version = 2)
saveRDS(d, "hex.rds", ascii = NA)
save(d, file = "ascii.rda", ascii = TRUE, compress = TRUE)
writeBin(serialize(d, NULL, xdr = FALSE), "native.rds")

fun <- compiler::cmpfun(function(x, ...) { for (i in x) if (i) print(sum(i, x[[1]])); switch(x, a = 1, function() 2) })
env <- new.env(); env$self <- env; env$kept <- data.frame(k = 1:2); delayedAssign("later", 1 + 1, assign.env = env)
fit <- lm(y ~ x, data.frame(x = 1:4, y = c(1, 3, 2, 5)))
s4 <- setClass("Study", representation(data = "data.frame"))(data = data.frame(slot = 1:2))
long <- reformulate(paste0("v", 1:1500)); bytes <- as.raw(1:3); primitive <- sum; base <- paste
spaces <- list(asNamespace("stats"), baseenv(), emptyenv(), as.environment("package:stats"), new("externalptr"))
cube <- array(1:8, c(2, 2, 2)); distances <- dist(1:3); code <- expression(a + b); none <- NULL
score <- c(a = 1, b = 2.5); group <- factor(c("b", "a")); .hidden <- matrix(1)
suppressWarnings(save(
  fun, env, fit, s4, long, bytes, primitive, base, spaces, cube, distances, code, none, score, group, .hidden, d,
  file = "workspace.RData", compress = "xz"
))
saveRDS(fit, "fit.rds"); saveRDS(score, "vector.rds"); save(fun, group, file = "factor.rda")

framed <- function(...) structure(list(...), class = c("tbl_df", "tbl", "data.frame"), row.names = c(NA, -3L))
saveRDS(framed(
  big = bit64::as.integer64(c("3000000001", NA, "-5")), huge = bit64::as.integer64(c("9007199254740993", NA, "0")),
  whole = bit64::as.integer64(c(-1, 0, 1)), labelled = haven::labelled(c(1, 2, haven::tagged_na("a")), c(no = 1)),
  codes = haven::labelled_spss(c(1L, 9L, 8L), c(refused = 9L), na_values = c(8L, 9L)),
  range = haven::labelled_spss(c(1, 97, -1), na_values = -1, na_range = c(90, Inf)),
  text = haven::labelled_spss(c("a", "X", ""), na_values = "X"), z = scale(1:3), m = matrix(1:6, 3),
  named = cbind(a = 1:3, b = 4:6), nest = data.frame(p = 1:3, q = I(matrix(6:1, 3))), L = list(1:2, NULL, list("a", sum)),
  sequence = 4:6, reals = as.numeric(4:6), sorted = sort(c(3, 1, 2)), digits = as.character(c(100000L, NA, 3L)),
  decimals = as.character(c(1e5, 0.1 + 0.2, 123456.5)), latin = iconv(c("é", "œ", "a"), "UTF-8", "CP1252") |>
    `Encoding<-`("latin1"), explicit = addNA(factor(c("a", NA, "a"))), way = array(1:3), asis = I(c(1, 2, 3)),
  day = as.Date(c("2024-01-02", NA, "1500-03-01")), time = as.POSIXct("2024-01-02 03:04:05", "UTC") + c(0, NA, 0.5),
  clock = as.POSIXlt(c("2024-02-29 03:04:05", NA, "1969-12-31 00:00:00"), "UTC"),
  span = as.difftime(c(1, NA, 1.5), units = "hours")
), "columns.rds")

a <- c("p", "p", "q"); b <- c("x", "y", "y")
saveRDS(list(
  twice = data.frame(a = 1:2, a = 3:4, check.names = FALSE), bare = matrix(1:4, 2),
  rows = matrix(c(1, NA, 3, 4), 2, dimnames = list(c("r", "s"), NULL)), partly = cbind(a = 1:2, 3:4),
  words = matrix(c("a", NA, "c", "d"), 2), one = table(a), two = xtabs(~ a + b), flat = ftable(a, b),
  subset = data.frame(a = 1:4)[c(4, 2), , drop = FALSE], head = head(data.frame(a = 1:4), 3),
  waves = list(data.frame(w = 1), data.frame(w = 2)), first = list(same = diag(1)), second = list(same = diag(2))
), "shapes.rds")
saveRDS(data.frame(soil = rawToChar(as.raw(c(0x70, 0xf9, 0x64, 0x61)))), "cp1250_v2.rds", version = 2)

gaps <- function(tag) data.frame(q1 = c(1, haven::tagged_na(tag), NA), town = c("Évry", "", "Albi"))
haven::write_sas(gaps("A"), "gaps.sas7bdat"); haven::write_xpt(gaps("Z"), "gaps.xpt")
haven::write_dta(gaps("a"), "gaps13.dta", version = 13); haven::write_dta(gaps("z"), "gaps14.dta")
spss <- transform(gaps("a"), q1 = haven::labelled_spss(c(1, -5, 99), na_range = c(-Inf, 0), na_values = 99))
haven::write_sav(spss, "gaps.sav"); haven::write_sav(spss, "gaps.zsav", compress = "zsav")
