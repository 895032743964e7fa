"""Does `support` tell planted groups from noise? Prints the table of docs/support.md.

Each table has three groups of four variables, correlated within a group, and eight variables of independent noise.
Run it from the project's folder: python benchmarks/support.py [TABLES]
"""

import sys

import numpy as np
import pandas as pd

from clustofvar import hclustvar
from clustvar import support

ROWS, GROUPS, SIZE, NOISE, B = 100, 3, 4, 8, 100
PLANTED = [frozenset(range(SIZE * group, SIZE * (group + 1))) for group in range(GROUPS)]
KINDS = ["planted group", "part of a group", "noise only", "mixture"]


def table(correlation: float, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(ROWS, GROUPS * SIZE + NOISE))
    values[:, : GROUPS * SIZE] += np.sqrt(correlation / (1 - correlation)) * rng.normal(size=(ROWS, GROUPS)).repeat(
        SIZE, axis=1
    )
    return pd.DataFrame(values).rename(columns=str)


def kind(members: tuple[str, ...]) -> str:
    columns = frozenset(map(int, members))
    tests = [columns in PLANTED, any(columns < group for group in PLANTED), min(columns) >= GROUPS * SIZE, True]
    return KINDS[tests.index(True)]


def main(tables: int) -> None:
    print("| Correlation | Cluster | In the trees | Median `bp` | `bp` ≥ 0.7 | `bp` ≥ 0.95 | `au` ≥ 0.95 |")
    print("|---|---|--:|--:|--:|--:|--:|")
    notes = []
    for first, correlation in ((0, 0.6), (tables, 0.3)):
        seeds = range(first, first + tables)
        found = [support(hclustvar(table(correlation, seed)), B, multiscale=True, seed=seed) for seed in seeds]
        edges = pd.concat([result.edges.iloc[:-1] for result in found], ignore_index=True)
        for name in KINDS:
            rows = edges[edges["members"].map(kind) == name]
            shares = [(rows["bp"] >= 0.7).mean(), (rows["bp"] >= 0.95).mean(), (rows["au"] >= 0.95).mean()]
            cells = [correlation, name, len(rows), f"{rows['bp'].median():.2f}", *(f"{share:.0%}" for share in shares)]
            print("|", " | ".join(map(str, cells)), "|")
        stays = np.array([result.variables(GROUPS + 1)["stays"] for result in found])
        planted, noise = stays[:, : GROUPS * SIZE].mean(), stays[:, GROUPS * SIZE :].mean()
        notes.append(f"Mean `stays` at correlation {correlation}: {planted:.2f} if planted, {noise:.2f} if noise.")
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
