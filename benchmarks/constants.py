"""Halve, double and remove each constant of `cluster`, and print what that does to its answers.

The scores are mean adjusted Rand indices. `Changed` counts the tables whose groups differ from those of the first line.
Calibration is 1 less the mean gap between `certainty` and the share of right places, over four bands of certainty.
A table on which `cluster` fails scores 0.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from recovery import DESIGNS, KEYED_HELP, Known, best_level, closest_key, keyed, places
from scipy.optimize import linear_sum_assignment

from clustvar import cluster
from clustvar._cluster import constants

# The value that switches each constant off: a floor or a weight is 0, and a ceiling is out of reach.
REMOVED = {
    "TRIVIAL": 0.0,
    "SALIENT": 0.0,
    "LEAST_RESIDUAL": 0.0,
    "RIDGE": 0.0,
    "CLEAR_MISFIT": 1e-12,  # It divides. Any misfit then counts in full.
    "MIRRORED": np.inf,
    "MODULARITY": 0.0,
    "OVERLAP": 0.0,
    "IMBALANCE": 0.0,
    "UNEVEN": np.inf,
    "NETWORK_RIDGE": 0.0,
    "TEMPERING": 1.0,
    "MISFIT_ROWS": np.inf,
    "SEEDS": 10**6,
    "TRIALS": 1,  # A start is fitted, and no more.
}
ON_CERTAINTY = ("TEMPERING", "MISFIT_ROWS")
BANDS = [0.6, 0.8, 0.95]
QUICK_COLUMNS = 60
QUICK_TABLES = {"weak_factors": 24, "wide": 1}  # Of any other design, 6.


@dataclass
class Outcome:
    """What `cluster` made of one table. The arrays have an entry for each column, or none if it failed."""

    index: float
    best_level: float
    groups: np.ndarray
    certainty: np.ndarray
    is_right: np.ndarray


def right_places(found: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Which columns are in the group that is matched with their true one, or rightly alone."""
    shared = np.zeros((found.max() + 1, true.max() + 1))
    np.add.at(shared, (found, true), 1)
    ours, theirs = linear_sum_assignment(shared[1:, 1:], maximize=True)
    counterpart = np.append(0, np.full(found.max(), -1))
    counterpart[ours + 1] = theirs + 1
    return counterpart[found] == true


def outcome(table: pd.DataFrame, keys: np.ndarray, n: float | None) -> Outcome:
    try:
        found = cluster(table, matrix=n is not None, n=n)
    except (ValueError, ArithmeticError):  # Such as a singular matrix, without a ridge.
        return Outcome(0.0, 0.0, np.empty(0), np.empty(0), np.empty(0))
    groups = places(found, table)
    key, index = closest_key(groups, keys)
    certainty = found.to_frame()["certainty"].reindex(table.columns).to_numpy()
    return Outcome(index, best_level(found, table, keys), groups, certainty, right_places(groups, key))


def calibration(outcomes: list[Outcome]) -> float:
    """Every table weighs the same, so that the widest do not decide."""
    gaps = np.zeros(len(BANDS) + 1)
    for each in outcomes:
        np.add.at(
            gaps, np.digitize(each.certainty, BANDS), np.nan_to_num(each.certainty - each.is_right) / len(each.groups)
        )
    return float(1 - np.abs(gaps).sum() / len(outcomes))


def studies(seed: int, folder: Path | None, quick: bool) -> dict[str, list[Known]]:
    tables = {design.__name__: list(design(np.random.default_rng(seed))) for design in DESIGNS}
    if quick:
        rng = np.random.default_rng(seed)
        for name, known in tables.items():
            # Only a table with more columns than `SEEDS` reaches the search of wide tables.
            fitting = [each for each in known if name != "wide" or each[0].shape[1] > constants.SEEDS]
            tables[name] = [fitting[i] for i in rng.permutation(len(fitting))[: QUICK_TABLES.get(name, 6)]]
    if folder:
        tables["keyed"] = [each for each in keyed(folder).values() if not quick or each[0].shape[1] <= QUICK_COLUMNS]
    return tables


def settings(name: str) -> Iterator[tuple[str, float]]:
    value = getattr(constants, name)
    yield "halved", type(value)(value / 2)
    yield "doubled", 2 * value
    yield "removed", REMOVED[name]


def outcomes_of(tables: dict[str, list[Known]]) -> dict[str, list[Outcome]]:
    return {name: [outcome(*each) for each in known] for name, known in tables.items()}


def cells(found: dict[str, list[Outcome]], usual: dict[str, list[Outcome]], on_certainty: bool) -> dict[str, str]:
    pairs = [pair for name in found for pair in zip(found[name], usual[name])]
    row = {name: f"{np.mean([each.index for each in outcomes]):.3f}" for name, outcomes in found.items()}
    calibrated = {"simulated": [each for name in found if name != "keyed" for each in found[name]]}
    if "keyed" in found:
        row["keyed, best level"] = f"{np.mean([each.best_level for each in found['keyed']]):.3f}"
        calibrated["keyed"] = found["keyed"]
    row["Changed"] = str(sum(not np.array_equal(new.groups, old.groups) for new, old in pairs))
    row["Failed"] = str(sum(not len(new.groups) for new, _ in pairs))
    for name, outcomes in calibrated.items():
        row[f"Calibration, {name}"] = f"{calibration(outcomes):.3f}" if on_certainty else ""
    return row


def main() -> None:
    names = [name for name in vars(constants) if name.isupper()]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--constants", nargs="*", choices=names, default=names, help="default: all")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--keyed", type=Path, help=KEYED_HELP)
    parser.add_argument(
        "--quick",
        action="store_true",
        help=f"a few tables of each design, and keyed ones of up to {QUICK_COLUMNS} columns",
    )
    options = parser.parse_args()
    if set(names) - set(REMOVED):
        parser.error(f"add to REMOVED the value that switches off {', '.join(sorted(set(names) - set(REMOVED)))}")
    warnings.simplefilter("ignore")
    tables = studies(options.seed, options.keyed, options.quick)
    print("Tables:", ", ".join(f"{name} {len(known)}" for name, known in tables.items()), end="\n\n")
    usual = outcomes_of(tables)
    row = cells(usual, usual, True)
    print(f"| Constant | Value | {' | '.join(row)} |\n|---{'|--:' * (len(row) + 1)}|")
    print(f"| All as they are | | {' | '.join(row.values())} |", flush=True)
    for name in options.constants:
        for change, value in settings(name):
            with mock.patch.object(constants, name, value):
                row = cells(outcomes_of(tables), usual, name in ON_CERTAINTY)
            print(f"| `{name}` {change} | {value:g} | {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    main()
