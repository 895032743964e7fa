"""An answer in plain words."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from clustcore.base.shortening import shortened
from clustcore.decisions.basis import counted, listed
from clustcore.results.display import WIDTH

MOST_PRINTED = 30
MOST_NAMES = 12
ON_SCORES = "A group's score sums up its members in one column. It rises with them, but falls as a reversed one rises."


def _listed(names: list[str]) -> str:
    return listed(names, MOST_NAMES)


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False)


def headline(k: int, n_alone: int, p: int, n_qualitative: int, n: float) -> str:
    kinds = f" ({n_qualitative:,} qualitative)" if n_qualitative else ""
    basis = f"{counted(p, 'column')}{kinds} of {counted(round(n), 'row')}"
    if not k:
        return f"No group: among {basis}, nothing is related beyond chance and by more than a trifle."
    alone = f" {counted(n_alone, 'column')} stand{'s' if n_alone == 1 else ''} alone." if n_alone else ""
    return f"{counted(k, 'group')} among {basis}.{alone}"


def lines(
    variables: pd.DataFrame,
    groups: pd.DataFrame,
    left_out: pd.Series,
    others: list[int],
    labels: list[str] | None = None,
) -> Iterator[str]:
    """The groups, from ``to_frame`` and ``by_cluster``; then what is in none, and the ``others`` of the levels."""
    short = pd.Series(shortened(variables.index, 48), dtype=object)
    marked = short.where(variables["sign"].to_numpy() >= 0, short + " (reversed)")
    closest_first = variables.reset_index(drop=True).round(9).sort_values("r2_own", ascending=False, kind="stable")
    numbered = groups.drop(index=0, errors="ignore")
    for number, group in numbered.head(MOST_PRINTED).iterrows():
        representative = marked[variables.index.get_loc(group["representative"])]
        yield ""
        yield from _wrapped(
            f"Group {number}: {group['size']:,} columns, represented by {representative}. Its score holds "
            f"{group['explained (%)']:.0f}% of their variance (reliability {group['reliability']:.2f})."
        )
        yield from _wrapped(_listed(marked[closest_first.index[closest_first["cluster"] == number]].tolist()), "  ")
    yield ""
    if len(numbered) > MOST_PRINTED:
        yield f"And {counted(len(numbered) - MOST_PRINTED, 'smaller group')}."
    alone = short[variables["cluster"].to_numpy() == 0].tolist()
    if alone:
        yield from _wrapped(f"Standing alone: {_listed(alone)}.")
    if len(left_out):
        reasons = [f"{name} ({reason})" for name, reason in zip(shortened(left_out.index, 48), left_out)]
        yield from _wrapped(f"Left out: {_listed(reasons)}.")
    if others:
        k = len(numbered)
        choices = [f"{count} {'broader' if count < k else 'finer'} group{'s' * (count != 1)}" for count in others]
        yield f"The columns can also be seen as {' or as '.join(choices)}."
