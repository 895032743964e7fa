"""What could mislead in an answer, as sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from clustcore.association.null_law import critical_r2
from clustcore.base.arrays import Ints
from clustcore.base.checks import quoted
from clustcore.files.missing_codes import high_codes, missing_codes
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.links import FEWEST_SHARED
from clustvar._cluster.search import most_groups
from clustvar._cluster.table import Table

MANY_HOLES = 0.3
FEW_ROWS = 50
CONTRADICTION = 0.05  # What the repair of a matrix may add to its diagonal without a word.
UNSURE = 0.5
LOOSE = 0.5
POOR = 0.2  # The share of a member's variance below which its representative does not stand for it.


def _on_holes(table: Table) -> Iterator[str]:
    missing = np.isnan(table.used).mean(axis=0)
    worst = np.argsort(-missing, kind="stable")[: np.count_nonzero(missing >= MANY_HOLES)]
    if len(worst):
        listed = ", ".join(f"{quoted([table.names[j]])} ({missing[j]:.0%})" for j in worst[:5])
        more = f" and {len(worst) - 5} more" if len(worst) > 5 else ""
        yield (
            f"Many values are missing in {listed}{more}. Each pair of columns was compared on the rows that have "
            "both, which misleads if those rows are unlike the others."
        )


def _on_codes(table: Table) -> Iterator[str]:
    ends = np.stack([np.fmin.reduce(table.values), np.fmax.reduce(table.values)])
    is_number = np.array([not reading.levels for reading in table.readings])
    suspects = np.flatnonzero(is_number & ((ends % 1 == 0) & ((ends < 0) | (ends >= 9))).any(axis=0))
    frame = pd.DataFrame(table.values[:, suspects], columns=suspects)
    holders: dict[int, list[int]] = {}
    for found in (missing_codes(frame), high_codes(frame)):
        for j, codes in found.items():
            for code in codes:
                holders.setdefault(code, []).append(j)  # type: ignore[arg-type]
    for code, columns in sorted(holders.items()):
        yield (
            f"{code} lies apart from the other values of {quoted(table.names[columns])}, and was taken as a value. "
            "If it is a code for missing, list it among the missing values when reading the file."
        )


def _on_dummies(analysis: Analysis, groups: list[Ints]) -> Iterator[str]:
    table = analysis.columns
    if not isinstance(table, Table):
        return
    dummies = []
    for members in groups:
        flags = [j for j in members[:200] if np.array_equal(analysis.scales[j].values, [0, 1])]
        ticked = (table.values[:, flags] == 1).astype(np.float32)
        expected = np.outer(ticked.sum(axis=0), ticked.mean(axis=0))
        dummies += np.array(flags)[((ticked.T @ ticked == 0) & (expected > 5)).any(axis=1)].tolist()
    if dummies:
        yield (
            f"{quoted(table.names[dummies])} are related by never being 1 together. If they are the dummies of one "
            "factor, pass that factor as one column instead."
        )


def _on_reliability(analysis: Analysis, k: int) -> Iterator[str]:
    components = analysis.components(k)
    sizes = np.array([len(members) for members in components.members])
    first = np.array([np.square(components.correlations[own, g]).sum() for g, own in enumerate(components.members)])
    of_ranks = sizes / (sizes - 1) * (1 - 1 / first)  # Armor's theta: the alpha of the group's score.
    low = analysis.reliabilities(k) < LOOSE
    spoilt = low & (of_ranks > LOOSE) & (of_ranks > analysis.reliabilities(k) + 0.2)
    for marked, problem in (
        (low & ~spoilt, f"loose, with a reliability below {LOOSE}: one score says little of such members."),
        (spoilt, "reliable by ranks only, as extreme values disagree. Use the score, not a sum of the members."),
    ):
        numbers = np.flatnonzero(marked) + 1
        if len(numbers):
            which = f"Group {numbers[0]} is" if len(numbers) == 1 else f"Groups {quoted(numbers, 12)} are"
            yield f"{which} {problem}"


def on_table(analysis: Analysis) -> Iterator[str]:
    """The cautions that hold for every number of groups."""
    columns = analysis.columns
    yield from columns.notes
    if isinstance(columns, Table):
        yield from _on_holes(columns)
        yield from _on_codes(columns)
    if analysis.unseen.any() and analysis.n >= FEWEST_SHARED:
        worst = np.argsort(-analysis.unseen, kind="stable")[: np.count_nonzero(analysis.unseen)]
        yield (
            f"Some pairs of columns share fewer than {FEWEST_SHARED} rows, so only other columns can link them: see "
            f"{quoted(columns.names[worst])}."
        )
    if not isinstance(columns, Table) and analysis.answers.variables.slack.min() < -CONTRADICTION:
        yield "No table has all these correlations together, so the nearest that one could have were used."
    p = len(columns.names)
    least = np.sqrt(critical_r2(0.05 / max(p - 1, 1), analysis.n))
    if analysis.n < FEW_ROWS or least > 0.5:
        yield (
            f"There are few rows: with {analysis.n:.0f}, a correlation below {least:.2f} could be chance, so real "
            "groups may be missed or merged."
        )
    if analysis.answers.k >= 0.9 * most_groups(p):
        yield f"The search stops at {most_groups(p)} groups for so many columns, and there may be more."


def on_partition(analysis: Analysis, k: int) -> Iterator[str]:
    """The cautions on the partition into k groups."""
    answers = analysis.answers
    if k not in answers.levels:
        yield f"The number of groups was set to {k}, whereas the table suggests {answers.k}."
    elif k == answers.k and answers.second_choice is not None:
        yield f"The number of groups is a close call: {answers.second_choice} would be a good second choice."
    components = analysis.components(k)
    yield from _on_dummies(analysis, components.members)
    yield from _on_reliability(analysis, k)
    unsure = np.flatnonzero((components.labels >= 0) & (components.certainty < UNSURE))
    if len(unsure):
        listed = quoted(analysis.columns.names[unsure], 12)
        yield f"These members may belong elsewhere, as their certainty is below {UNSURE}: {listed}."
    vectors = answers.variables.vectors[np.argsort(answers.order)]
    poor = []
    for members in components.members:
        best = members[components.preference[members].argmax()]
        explained = (vectors[members] @ vectors[best]) ** 2
        poor += [(share, j) for share, j in zip(explained, members) if share < POOR and j != best]
    if poor:
        names = analysis.columns.names[[j for _, j in sorted(poor)]]
        yield (
            f"A representative stands poorly for {quoted(names, 12)}: it explains less than {POOR:.0%} of "
            f"{'each' if len(poor) > 1 else 'it'}. Keep {'them' if len(poor) > 1 else 'it'} too, or use the scores."
        )
