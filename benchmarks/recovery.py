"""How often each method finds groups that are known. Prints the table of docs/cluster.md."""

import argparse
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from clustofvar import rand
from clustvar import choose_k, cluster, cutree, hclustvar, hclustvar2, splitmix, varclus

Known = tuple[pd.DataFrame, np.ndarray, float | None]  # A table, its groups (0 for none), and n if it is a matrix.


def simulated(rng: Generator, n: int, sizes: list[int], loadings: np.ndarray, between: float, alone: int = 0) -> Known:
    k = len(sizes)
    factors = rng.multivariate_normal(np.zeros(k), between + (1 - between) * np.eye(k), n) if k else np.empty((n, 0))
    group = np.repeat(np.arange(k), sizes)
    members = factors[:, group] * loadings + rng.normal(size=(n, len(group))) * np.sqrt(1 - loadings**2)
    values = np.hstack([members, rng.normal(size=(n, alone))])
    order = rng.permutation(values.shape[1])
    table = pd.DataFrame(values[:, order] * rng.choice([-1, 1], len(order))).add_prefix("x")
    return table, np.append(group + 1, np.zeros(alone, dtype=int))[order], None


def weak_factors(rng: Generator) -> Iterator[Known]:
    """The design of Haslbeck and van Bork's study of the number of factors."""
    shapes = [*product([2, 4, 6], [3, 6, 12], [0, 0.4, 0.8]), (1, 6, 0), (1, 12, 0)]
    for (k, size, between), n in product(shapes, np.geomspace(100, 5000, 12).astype(int)):
        signal = rng.uniform(0.3, 1, k * size)
        yield simulated(rng, n, [size] * k, signal / np.hypot(signal, 1), between)


def noise(rng: Generator) -> Iterator[Known]:
    for n, p, _ in product([30, 200, 2000], [5, 20, 100], range(10)):
        yield simulated(rng, n, [], np.empty(0), 0, p)


def with_lone_columns(rng: Generator) -> Iterator[Known]:
    for n, between, _ in product([150, 500, 3000], [0, 0.3], range(10)):
        sizes = rng.integers(2, 9, rng.integers(1, 7)).tolist()
        yield simulated(rng, n, sizes, rng.uniform(0.55, 0.95, sum(sizes)), between, int(rng.integers(2, 16)))


def mixed(rng: Generator) -> Iterator[Known]:
    for table, groups, _ in with_lone_columns(rng):
        for name, kind in zip(table.columns, rng.permutation(table.shape[1]) % 3):
            if kind == 1:
                table[name] = np.searchsorted(np.sort(rng.normal(0, 0.8, 4)), table[name]).astype(float)
            elif kind == 2:
                levels = rng.permutation(list("uvwxyz"))[: rng.integers(2, 7)]
                table[name] = pd.qcut(table[name], len(levels), labels=levels).astype(str)
        yield table.where(rng.random(table.shape) > 0.05), groups, None


def wide(rng: Generator) -> Iterator[Known]:
    for n, k in product([50, 100, 200], [3, 8, 20]):
        sizes = (8 * 15 ** rng.random(k)).astype(int).tolist()
        yield simulated(rng, n, sizes, rng.uniform(0.6, 0.9, sum(sizes)), 0.1, sum(sizes) // 4)


def questionnaires(folder: Path) -> Iterator[Known]:
    for file in sorted(folder.glob("*.csv")):
        matrix = pd.read_csv(file, index_col=0)
        n = float(matrix.pop("n").iloc[0])
        scales = matrix.pop("scale").astype("category").cat.codes.to_numpy() + 1
        yield matrix, scales, n


def horns_count(table: pd.DataFrame, n: float | None) -> int:
    """How many eigenvalues, from the first on, are above all those of 20 tables of noise. Factors are dummies."""
    if n is None:
        n = len(table)
        table = pd.get_dummies(table, drop_first=True, dtype=float)
        table = table.fillna(table.mean())
    matrix = table.to_numpy() if table.index.equals(table.columns) else np.corrcoef(table, rowvar=False)
    rng = np.random.default_rng(0)
    rank = min(int(n) - 1, len(matrix))
    by_chance = np.zeros(rank)
    for _ in range(20):
        values = rng.normal(size=(int(n), len(matrix)))
        values = (values - values.mean(axis=0)) / values.std(axis=0) / np.sqrt(int(n))
        smaller = values.T @ values if rank == len(matrix) else values @ values.T
        by_chance = np.maximum(by_chance, np.linalg.eigvalsh(smaller)[::-1][:rank])
    return int(np.cumprod(np.linalg.eigvalsh(matrix)[::-1][:rank] > by_chance).sum())


def answers(table: pd.DataFrame, n: float | None) -> dict[str, pd.Series]:
    tree = hclustvar(splitmix(table)) if n is None else hclustvar2(table, n=n)
    count = horns_count(table, n)
    found = {
        "`cluster`": cluster(table, matrix=n is not None, n=n).cluster,
        "`choose_k`": cutree(tree, choose_k(tree)),
        "Parallel analysis": cutree(tree, min(count, table.shape[1])) if count else cutree(tree, 1) * 0,
    }
    if table.notna().all(axis=None):
        found["`varclus`"] = varclus(table, matrix=n is not None, hierarchy=table.shape[1] > 200).to_frame()["cluster"]
    return found


def agreement(found: np.ndarray, true: np.ndarray) -> tuple[bool, float]:
    """Whether the numbers of groups of two or more are equal, and the adjusted Rand index."""
    separate = [np.where(groups > 0, groups, -np.arange(len(groups))) for groups in (found, true)]
    counts = [np.count_nonzero(np.unique(groups, return_counts=True)[1] > 1) for groups in separate]
    same = np.array_equal(*(pd.factorize(groups)[0] for groups in separate))
    return counts[0] == counts[1], 1.0 if same else rand(*separate)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument(
        "--questionnaires",
        type=Path,
        nargs="*",
        default=[],
        help="folders of correlation matrices as CSV, each with two more columns: the item's scale, and n",
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    designs: list[Callable[[Generator], Iterator[Known]]] = [weak_factors, noise, with_lone_columns, mixed, wide]
    studies = {design.__name__: design(np.random.default_rng(options.seed)) for design in designs}
    studies |= {folder.name: questionnaires(folder) for folder in options.questionnaires}
    for name, tables in studies.items():
        scores: dict[str, list[tuple[bool, float]]] = {}
        for table, groups, n in tables:
            for method, found in answers(table, n).items():
                scores.setdefault(method, []).append(agreement(found[table.columns].to_numpy(), groups))
        means = {method: np.mean(pairs, axis=0) for method, pairs in scores.items()}
        cells = [f"{method} {right:.0%}; {index:.2f}" for method, (right, index) in means.items()]
        print(f"| {name} | {len(scores['`cluster`'])} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
