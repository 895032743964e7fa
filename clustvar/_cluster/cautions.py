"""What could mislead in an answer, as sentences."""

from collections.abc import Iterator

import numpy as np

from clustcore.association.null_law import critical_r2
from clustcore.base.checks import quoted
from clustcore.tables.raw import RawTable
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.links import FEWEST_SHARED
from clustvar._cluster.search import most_groups

MANY_HOLES = 0.3
FEW_ROWS = 50
CONTRADICTION = 0.05  # What the repair of a matrix may add to its diagonal without a word.
UNSURE = 0.5
LOOSE = 0.5
POOR = 0.2  # The share of a member's variance below which its representative does not stand for it.


def _on_holes(table: RawTable) -> Iterator[str]:
    missing = np.isnan(table.used).mean(axis=0)
    worst = np.argsort(-missing, kind="stable")[: np.count_nonzero(missing >= MANY_HOLES)]
    if len(worst):
        listed = ", ".join(f"{quoted([table.names[j]])} ({missing[j]:.0%})" for j in worst[:5])
        more = f" and {len(worst) - 5} more" if len(worst) > 5 else ""
        yield (
            f"Many values are missing in {listed}{more}. Each pair of columns was compared on the rows that have "
            "both, which misleads if those rows are unlike the others."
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
    if columns.sources:
        yield (
            f"These are totals or recodes of other columns: {quoted(columns.names[list(columns.sources)])}. They "
            "follow their group, but add nothing to its score or its reliability."
        )
    if columns.values is not None:
        yield from _on_holes(columns)
    if analysis.unseen.any() and analysis.n >= FEWEST_SHARED:
        worst = np.argsort(-analysis.unseen, kind="stable")[: np.count_nonzero(analysis.unseen)]
        yield (
            f"Some pairs of columns share fewer than {FEWEST_SHARED} rows, so only other columns can link them: see "
            f"{quoted(columns.names[worst])}."
        )
    if columns.values is None and analysis.answers.variables.slack.min() < -CONTRADICTION:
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
