"""Time `reliability` against psych::alpha with lavaan::cfa, on 5,000 rows of 100 ratings in ten scales.

R gets one alpha for each scale and one confirmatory fit. `reliability` also fits each scale alone, for omega. Exits
with 1 if the answers differ. Run it from the project's folder: python benchmarks/reliability.py
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from clustvar import cluster, reliability

ROWS = 5_000
SCALES = 10
ITEMS = 10
REPEATS = 3  # Each side reports its best.
IN_R = """
suppressMessages({library(psych); library(lavaan)})
X <- read.csv(commandArgs(TRUE)[1])
key <- split(names(X), sub("_.*", "", names(X)))
model <- paste(names(key), "=~", sapply(key, paste, collapse = " + "))
seconds <- Inf
for (i in seq_len(as.integer(commandArgs(TRUE)[2]))) {
  seconds <- min(seconds, system.time({
    alphas <- sapply(key, function(items) psych::alpha(X[items])$total$raw_alpha)
    fit <- fitMeasures(cfa(model, X), c("chisq", "cfi", "rmsea", "srmr"))
  })[["elapsed"]])
}
cat(sprintf("%.12g", c(seconds, alphas, fit)))
"""


def ratings() -> tuple[pd.DataFrame, dict[str, list[str]]]:
    rng = np.random.default_rng(1)
    factors = 0.85 * rng.normal(size=(ROWS, SCALES)) + 0.5 * rng.normal(size=(ROWS, 1))
    common = factors.repeat(ITEMS, axis=1) * rng.uniform(0.5, 1.0, SCALES * ITEMS)
    values = np.clip(np.round(3 + common + 0.8 * rng.normal(size=common.shape)), 1, 5)
    key = {f"s{scale}": [f"s{scale}_{item}" for item in range(ITEMS)] for scale in range(SCALES)}
    return pd.DataFrame(values, columns=[item for items in key.values() for item in items]), key


def in_r(X: pd.DataFrame) -> list[float]:
    """The seconds, the alphas and the indices of fit."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "ratings.csv")
        script = Path(folder, "peer.R")
        X.to_csv(table, index=False)
        script.write_text(IN_R)
        answer = subprocess.run(["Rscript", script, table, str(REPEATS)], capture_output=True, text=True)
    if answer.returncode:
        sys.exit(answer.stderr)
    return [float(word) for word in answer.stdout.split()]


def main() -> None:
    if not shutil.which("Rscript"):
        sys.exit("This needs R, with psych and lavaan.")
    X, key = ratings()
    alone = []
    with_cluster = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        found = cluster(X, groups=key)
        middle = time.perf_counter()
        result = reliability(found)
        end = time.perf_counter()
        alone.append(end - middle)
        with_cluster.append(end - start)
    seconds, *wanted = in_r(X)
    print("| Call | Seconds | Times faster |\n|---|--:|--:|")
    print(f"| `psych::alpha` and `lavaan::cfa` | {seconds:.3f} | |")
    print(f"| `reliability(found)` | {min(alone):.3f} | {seconds / min(alone):.0f} |")
    print(f"| The same, after `cluster(X, groups=key)` | {min(with_cluster):.3f} | {seconds / min(with_cluster):.0f} |")
    ours = [*result.scales["alpha"], *result.fit[["chisq", "cfi", "rmsea", "srmr"]]]
    if not np.allclose(ours, wanted, rtol=1e-6, atol=1e-6):
        sys.exit(f"The answers differ: {ours} here, and {wanted} in R.")


if __name__ == "__main__":
    main()
