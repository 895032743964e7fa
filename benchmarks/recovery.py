"""How often each method finds groups that are known. Prints the tables of docs/cluster.md."""

import argparse
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from clustofvar import rand
from clustvar import FoundGroups, choose_k, cluster, cutree, hclustvar, splitmix, varclus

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


def _scales(rng: Generator, size: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The (n, p) standard normal answers to one to five scales of ``size`` items, and each item's scale from 0."""
    for _, n, k in product(range(3), [200, 500, 1500], [1, 2, 3, 5]):
        between = rng.uniform(0, 0.4)
        factors = rng.multivariate_normal(np.zeros(k), between + (1 - between) * np.eye(k), n)
        group = np.repeat(np.arange(k), size)
        loadings = rng.uniform(0.55, 0.8, len(group))
        yield factors[:, group] * loadings + rng.normal(size=(n, len(group))) * np.sqrt(1 - loadings**2), group


def _known(values: np.ndarray, group: np.ndarray) -> Known:
    """Columns beyond those that have a ``group`` stand alone."""
    return pd.DataFrame(values).add_prefix("x"), np.pad(group + 1, (0, values.shape[1] - len(group))), None


def _ratings(values: np.ndarray) -> np.ndarray:
    return 1.0 + np.digitize(values / values.std(axis=0), [-1.3, -0.5, 0.4, 1.2])


def like_wording(rng: Generator) -> Iterator[Known]:
    """In each scale of eight items, one to four pairs share a phrase, and so a part of their noise."""
    for values, group in _scales(rng, 8):
        for scale in range(group.max() + 1):
            pairs = rng.permutation(np.flatnonzero(group == scale)).reshape(-1, 2)
            for pair in pairs[: rng.integers(1, 5)]:
                values[:, pair] += rng.normal(0, rng.uniform(0.5, 0.9), (len(values), 1))
        yield _known(_ratings(values), group)


def reversed_wording(rng: Generator) -> Iterator[Known]:
    """Half of each scale is reversed. Either people differ in how readily they agree, or some miss the reversal."""
    for values, group in _scales(rng, 10):
        direction = np.resize([1, -1], len(group))
        if rng.random() < 0.5:
            answers = values * direction + rng.normal(0, rng.uniform(0.2, 0.4), (len(values), 1))
        else:
            is_careless = rng.random((len(values), 1)) < rng.uniform(0.04, 0.12)
            answers = np.where(is_careless, values, values * direction)
        yield _known(_ratings(answers), group)


def recodes(rng: Generator) -> Iterator[Known]:
    """Some members come twice: cut into two to five classes, or measured again with a correlation of 0.8 to 0.98."""
    for values, group in _scales(rng, 5):
        sources = rng.choice(len(group), group.max() + 1, replace=False)
        copies = values[:, sources]
        for copy in copies.T:
            if rng.random() < 0.5:
                copy[:] = pd.qcut(copy, rng.integers(2, 6), labels=False)
            else:
                copy += rng.normal(0, np.sqrt(rng.uniform(0.8, 0.98) ** -2 - 1), len(copy))
        lone = rng.normal(size=(len(values), 3))
        yield _known(np.hstack([values, copies, lone]), np.append(group, group[sources]))


def uneven_holes(rng: Generator) -> Iterator[Known]:
    """One scale was put to a part of the people only, and a third of all columns lack 30% to 80% of their values."""
    for values, group in _scales(rng, 5):
        values = np.hstack([values, rng.normal(size=(len(values), 5))])
        values[rng.random(len(values)) < 0.5, :5] = np.nan
        missing = np.where(rng.random(values.shape[1]) < 1 / 3, rng.uniform(0.3, 0.8, values.shape[1]), 0.02)
        values[rng.random(values.shape) < missing] = np.nan
        yield _known(values, group)


def stray_rows(rng: Generator) -> Iterator[Known]:
    """One to four rows lie far out in every column, of which 10 to 40 stand alone."""
    for values, group in _scales(rng, 5):
        values = np.hstack([values, rng.normal(size=(len(values), rng.integers(10, 41)))])
        for row in rng.choice(len(values), rng.integers(1, 5), replace=False):
            values[row] += rng.choice([-1, 1]) * rng.uniform(4, 12)
        yield _known(values, group)


DESIGNS: list[Callable[[Generator], Iterator[Known]]] = [
    weak_factors,
    noise,
    with_lone_columns,
    mixed,
    wide,
    like_wording,
    reversed_wording,
    recodes,
    uneven_holes,
    stray_rows,
]

KEYED_HELP = (
    "a folder of real tables. sources.csv has each one's name and n; NAME.csv.gz its rows, or NAME.cor.csv its "
    "correlations; NAME.key.csv each item and its scale in one or more keys; peers.csv other programs' ARI, by name"
)


def keyed(folder: Path) -> dict[str, Known]:
    """By name, the tables of a folder. Their groups are (keys, p), since a table may have a broad key too."""
    tables = {}
    for name, n in pd.read_csv(folder / "sources.csv", index_col=0)["n"].items():
        has_rows = (folder / f"{name}.csv.gz").exists()
        if has_rows:
            table = pd.read_csv(folder / f"{name}.csv.gz")
        else:
            table = pd.read_csv(folder / f"{name}.cor.csv", index_col=0)
        keys = pd.read_csv(folder / f"{name}.key.csv", index_col=0, dtype=str, keep_default_na=False)
        groups = np.array([pd.factorize(keys.loc[table.columns, key])[0] + 1 for key in keys])
        tables[str(name)] = (table, groups, None if has_rows else float(n))
    return tables


def horns_count(table: pd.DataFrame) -> int:
    """How many eigenvalues, from the first on, are above all those of 20 tables of noise. Factors are dummies."""
    n = len(table)
    table = pd.get_dummies(table, drop_first=True, dtype=float)
    matrix = np.corrcoef(table.fillna(table.mean()), rowvar=False)
    rng = np.random.default_rng(0)
    rank = min(n - 1, len(matrix))
    by_chance = np.zeros(rank)
    for _ in range(20):
        values = rng.normal(size=(n, len(matrix)))
        values = (values - values.mean(axis=0)) / values.std(axis=0) / np.sqrt(n)
        smaller = values.T @ values if rank == len(matrix) else values @ values.T
        by_chance = np.maximum(by_chance, np.linalg.eigvalsh(smaller)[::-1][:rank])
    return int(np.cumprod(np.linalg.eigvalsh(matrix)[::-1][:rank] > by_chance).sum())


def answers(table: pd.DataFrame) -> dict[str, pd.Series]:
    tree = hclustvar(splitmix(table))
    count = horns_count(table)
    found = {
        "`cluster`": cluster(table).cluster.reindex(table.columns, fill_value=0),
        "`choose_k`": cutree(tree, choose_k(tree)),
        "Parallel analysis": cutree(tree, min(count, table.shape[1])) if count else cutree(tree, 1) * 0,
    }
    if table.notna().all(axis=None):
        found["`varclus`"] = varclus(table, hierarchy=table.shape[1] > 200).to_frame()["cluster"]
    return found


def agreement(found: np.ndarray, true: np.ndarray) -> tuple[bool, float]:
    """Whether the numbers of groups of two or more are equal, and the adjusted Rand index."""
    separate = [np.where(groups > 0, groups, -np.arange(len(groups))) for groups in (found, true)]
    counts = [np.count_nonzero(np.unique(groups, return_counts=True)[1] > 1) for groups in separate]
    same = np.array_equal(*(pd.factorize(groups)[0] for groups in separate))
    return counts[0] == counts[1], 1.0 if same else rand(*separate)


def places(found: FoundGroups, table: pd.DataFrame) -> np.ndarray:
    """Each column's group. One that was left out stands alone."""
    return found.cluster.reindex(table.columns, fill_value=0).to_numpy()


def closest_key(found: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, float]:
    """The one of some (keys, p) or (p,) groups that agrees best, and its adjusted Rand index."""
    return max(((key, agreement(found, key)[1]) for key in np.atleast_2d(keys)), key=lambda pair: pair[1])


def best_level(found: FoundGroups, table: pd.DataFrame, keys: np.ndarray) -> float:
    return max(closest_key(places(found[k], table), keys)[1] for k in found.levels)


def print_design(name: str, tables: Iterator[Known]) -> None:
    scores: dict[str, list[tuple[bool, float]]] = {}
    for table, groups, _ in tables:
        for method, found in answers(table).items():
            scores.setdefault(method, []).append(agreement(found[table.columns].to_numpy(), groups))
    means = {method: np.mean(pairs, axis=0) for method, pairs in scores.items()}
    cells = [f"{method} {right:.0%}; {index:.2f}" for method, (right, index) in means.items()]
    print(f"| {name} | {len(scores['`cluster`'])} | {' | '.join(cells)} |", flush=True)


def print_keyed(folder: Path) -> None:
    """The adjusted Rand index of each table: ours, then those that are recorded for the peers."""
    ours = {}
    for name, (table, keys, n) in keyed(folder).items():
        found = cluster(table, matrix=n is not None, n=n)
        ours[name] = [closest_key(places(found, table), keys)[1], best_level(found, table, keys)]
    scores = pd.DataFrame(ours, index=["`cluster`", "Its best level"]).T
    scores = scores.join(pd.read_csv(folder / "peers.csv", index_col=0))
    scores.loc["Mean"] = scores.mean(skipna=False)
    print(f"\n| Table | {' | '.join(scores.columns)} |\n|---{'|--:' * scores.shape[1]}|")
    for name, row in scores.iterrows():
        print(f"| {name} | {' | '.join(f'{index:.2f}' for index in row)} |")


def main() -> None:
    by_name = {design.__name__: design for design in DESIGNS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--designs", nargs="*", choices=by_name, default=list(by_name), help="default: all")
    parser.add_argument("--keyed", type=Path, help=KEYED_HELP)
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in options.designs:
        print_design(name, by_name[name](np.random.default_rng(options.seed)))
    if options.keyed:
        print_keyed(options.keyed)


if __name__ == "__main__":
    main()
