"""What could mislead in an answer, worst first."""

from collections.abc import Iterator

import numpy as np

from clustcore.association.null_law import critical_r2
from clustcore.base.advice import Advice, Argument
from clustcore.base.checks import quoted
from clustcore.decisions.row_doubts import doubts_on_rows
from clustvar._cluster.analysis import Analysis
from clustvar._cluster.correlations import FEWEST_SHARED
from clustvar._cluster.search import most_groups


def _on_holes(analysis: Analysis) -> Iterator[Advice]:
    names = analysis.table.names
    if analysis.table.values is not None:
        missing = 1 - analysis.known / len(analysis.table.used)
        worst = np.argsort(-missing, kind="stable")[: np.count_nonzero(missing >= 0.3 - 1e-9)]
        if len(worst):
            listed = ", ".join(f"{quoted([names[j]])} ({missing[j]:.0%})" for j in worst[:5])
            more = f" and {len(worst) - 5} more" if len(worst) > 5 else ""
            yield Advice.of(
                f"Many values are missing in {listed}{more}. Each pair of columns was compared on the rows that have "
                "both, which misleads if those rows are unlike the others."
            )
    elif analysis.variables.slack.min() < -0.05:
        yield Advice.of("No table has all these correlations together, so the nearest that one could have were used.")
    if analysis.unseen.any() and analysis.n >= FEWEST_SHARED:
        worst = np.argsort(-analysis.unseen, kind="stable")[: np.count_nonzero(analysis.unseen)]
        yield Advice.of(
            f"Some pairs of columns share fewer than {FEWEST_SHARED} rows, so only other columns can link them: see "
            f"{quoted(names[worst])}."
        )


def _on_size(analysis: Analysis) -> Iterator[Advice]:
    p = len(analysis.variables)
    least = np.sqrt(critical_r2(0.05 / max(p - 1, 1), analysis.n))  # Bonferroni's, for one column's pairs.
    if analysis.n < 50 or least > 0.5:
        yield Advice.of(
            f"There are few rows: with {analysis.n:.0f}, a correlation below {least:.2f} could be chance, so real "
            "groups may be missed or merged."
        )
    if analysis.k >= 0.9 * most_groups(p):
        yield Advice.of(f"The search stops at {most_groups(p)} groups for so many columns, and there may be more.")


def _on_count(analysis: Analysis, k: int) -> Iterator[Advice]:
    names = analysis.partition(k).names
    if names is not None and analysis.misplaced:
        moves = [
            f"{quoted(analysis.table.names[[j]])} fits {quoted([names[g]])}" for j, g in analysis.misplaced.items()
        ]
        yield Advice.of(f"Some columns fit another group clearly better: {', '.join(moves)}.")
    elif k not in analysis.levels:
        source = "the table suggests" if analysis.partition(analysis.k).names is None else "your own groups are"
        yield Advice.of(f"The number of groups was set to {k}, whereas {source} {analysis.k}.")
    elif k == analysis.k and analysis.second_choice is not None:
        second = analysis.second_choice
        problem = f"The number of groups is a close call: {second} would be a good second choice. See it with "
        yield Advice.of(problem, Argument("k", second), ".", remedy=(Argument("k", second),))


def _on_reliability(analysis: Analysis, k: int) -> Iterator[Advice]:
    partition = analysis.partition(k)
    counted = [members[partition.weights[members] != 0] for members in partition.members]
    sizes = np.array([max(len(members), 2) for members in counted])
    first = np.array([np.square(partition.correlations[members, g]).sum() for g, members in enumerate(counted)])
    of_ranks = sizes / (sizes - 1) * (1 - 1 / first)  # Armor's theta: the alpha of the group's score.
    alpha = analysis.reliability(k)
    spoilt = (alpha < 0.5) & (of_ranks > 0.5) & (of_ranks > alpha + 0.2)
    for marked, problem in (
        ((alpha < 0.5) & ~spoilt, "loose, with a reliability below 0.5: one score says little of such members."),
        (spoilt, "reliable by ranks only, as extreme values disagree. Use the score, not a sum of the members."),
    ):
        numbers = np.flatnonzero(marked) + 1
        if len(numbers):
            which = f"Group {numbers[0]} is" if len(numbers) == 1 else f"Groups {quoted(numbers, 12)} are"
            yield Advice.of(f"{which} {problem}")


def harmful(analysis: Analysis, k: int) -> list[Advice]:
    """The cautions that a model would suffer from: on how the columns were read, and on the rows."""
    table = analysis.table
    is_doubtful = k and table.values is not None and analysis.adjustment is None
    on_rows = doubts_on_rows(table, analysis.partition(k).labels) if is_doubtful else []
    return [*table.notes, *analysis.notes, *on_rows]


def cautions_on(analysis: Analysis, k: int) -> list[Advice]:
    """All the cautions on the partition into k groups."""
    cautions = [*harmful(analysis, k), *_on_holes(analysis), *_on_size(analysis), *_on_count(analysis, k)]
    cautions += _on_reliability(analysis, k)
    table = analysis.table
    if table.sources:
        problem = f"These are totals or recodes of other columns: {quoted(table.names[list(table.sources)])}. "
        cautions.append(Advice.of(problem, "They follow their group, but add nothing to its score or its reliability."))
    for group, members in enumerate(analysis.partition(k).members):
        if (analysis.partition(k).certainty[members] < 0.5).all() and analysis.second_choice is None:
            listed = quoted(table.names[members], 12)
            cautions.append(Advice.of(f"Group {group + 1} is in doubt, as its certainty is below 0.5: {listed}."))
    return cautions
