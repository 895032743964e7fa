"""How often choose_k finds the planted number of clusters. Prints a Markdown table."""

import warnings
from itertools import product

import numpy as np
import pandas as pd

from clustofvar import choose_k, hclustvar
from clustvarlv import CLV

TRIALS = 20


def simulate(rng: np.random.Generator, n: int, noise: float, design: str) -> tuple[np.ndarray, int]:
    """One to eight groups, each a factor plus noise of about this standard deviation."""
    k = int(rng.integers(1, 9))
    sizes = rng.integers(3, 30, k) if design == "unequal" else np.full(k, rng.integers(4, 12))
    factors = rng.normal(size=(n, k))
    if design == "correlated":
        factors = np.sqrt(0.6) * factors + np.sqrt(0.4) * rng.normal(size=(n, 1))
    table = np.repeat(factors, sizes, axis=1)
    return table + noise * rng.uniform(0.7, 1.3, table.shape[1]) * rng.normal(size=table.shape), k


def main() -> None:
    warnings.simplefilter("ignore")
    rng, rows = np.random.default_rng(2012), []
    for n, noise, design, _ in product(
        (30, 100, 500), (0.4, 1.0, 1.5), ("equal", "unequal", "correlated"), range(TRIALS)
    ):
        table, k = simulate(rng, n, noise, design)
        trees = {"hclustvar": hclustvar(table), "CLV, local": CLV(table, method="local", graph=False)}
        rows += [{"tree": name, "n": n, "noise": noise, "found": choose_k(tree).k == k} for name, tree in trees.items()]
    shares = pd.DataFrame(rows).pivot_table("found", ["tree", "n"], "noise")
    print(f"| Tree | Rows | {' | '.join(f'Noise {noise}' for noise in shares)} |\n" + "|---" * 5 + "|")
    for (tree, n), row in shares.iterrows():
        print(f"| {tree} | {n} | {' | '.join(f'{share:.0%}' for share in row)} |")


if __name__ == "__main__":
    main()
