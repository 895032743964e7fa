"""An answer in plain words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.shortening import one_line, shortened
from clustcore.decisions.basis import counted, listed
from clustcore.decisions.member_lines import (
    LONGEST_CODE,
    LONGEST_NAME,
    MOST_NAMES,
    MemberLines,
    lines_each,
    wrapped_text,
)

MOST_PRINTED = 30
ON_SCORES = "A group's score sums up its members in one column. It rises with them, but falls as a reversed one rises."


def headline(k: int, cluster: pd.Series, n_qualitative: int, n: float) -> str:
    kinds = f" ({n_qualitative:,} qualitative)" if n_qualitative else ""
    basis = f"{counted(len(cluster), 'column')}{kinds} of {counted(round(n), 'row')}"
    if not k:
        return f"No group: among {basis}, nothing is related beyond chance and by more than a trifle."
    n_alone = int((cluster == 0).sum())
    alone = f" {counted(n_alone, 'column')} stand{'s' if n_alone == 1 else ''} alone." if n_alone else ""
    return f"{counted(k, 'group')} among {basis}.{alone}"


def lines(
    variables: pd.DataFrame, groups: pd.DataFrame, left_out: pd.Series, labels: list[str] | None
) -> Iterator[str]:
    """The groups, from ``to_frame`` and ``by_cluster``; then what is in none. ``labels`` are the wording, or ""."""
    members = MemberLines(variables, labels)
    closest_first = np.argsort(-variables["r2_own"].round(9).to_numpy(), kind="stable")
    numbers = variables["cluster"].to_numpy()
    alone = np.flatnonzero(numbers == 0)
    numbered = groups.drop(index=0, errors="ignore")
    printed = numbered.head(MOST_PRINTED)
    insides = [closest_first[numbers[closest_first] == number] for number in printed.index]
    most = lines_each([len(places) for places in [*insides, alone]])
    shown = np.concatenate([places[:most] for places in [*insides, alone]])
    for (number, group), inside in zip(printed.iterrows(), insides):
        representative = members.short[variables.index.get_loc(group["representative"])]
        title = f"Group {number}" + (f" ({one_line(group['name'])})" if "name" in group else "")
        alpha = "" if np.isnan(group["reliability"]) else f" (reliability {group['reliability']:.2f})"
        share = f"{group['explained (%)']:.0f}%"
        score = f", represented by {representative}. Its score holds {share} of their variance{alpha}"
        yield ""
        yield from wrapped_text(f"{title}: {counted(group['size'], 'column')}{score if group['size'] > 1 else ''}.")
        if members.have_wording(inside):
            yield from members.worded(inside, most, shown)
        else:
            yield from wrapped_text(members.named(inside), "  ")
    yield ""
    if len(numbered) > MOST_PRINTED:
        yield f"And {counted(len(numbered) - MOST_PRINTED, 'further group' if 'name' in groups else 'smaller group')}."
    if members.have_wording(alone):
        yield "Standing alone:"
        yield from members.worded(alone, most, shown)
    elif len(alone):
        yield from wrapped_text(f"Standing alone: {members.named(alone)}.")
    if len(left_out):
        reasons = [f"{name} ({reason})" for name, reason in zip(shortened(left_out.index, LONGEST_NAME), left_out)]
        yield from wrapped_text(f"Left out: {listed(reasons, MOST_NAMES)}.")


def on_level(labels: Ints, other: Ints) -> str:
    """How another level joins or divides the groups. Both are (p,) labels from 0, and negative for a lone column."""
    k = other.max() + 1
    is_broader = k <= labels.max()
    fine, broad = (labels, other) if is_broader else (other, labels)
    parent = np.array([np.bincount(broad[fine == group] + 1).argmax() for group in range(fine.max() + 1)], dtype=int)
    families = {number: np.flatnonzero(parent == number) + 1 for number in range(1, broad.max() + 2)}
    changes = [
        "+".join(map(str, children)) if is_broader else f"group {number} in {len(children)}"
        for number, children in families.items()
        if len(children) > 1
    ]
    how = f", by {'joining groups' if is_broader else 'dividing'} {listed(changes, MOST_NAMES)}" if changes else ""
    how = "" if k == 1 else how
    return f"The columns can also be seen as {counted(k, 'broader group' if is_broader else 'finer group')}{how}."


def on_doubt(variables: pd.DataFrame) -> Iterator[str]:
    doubtful = variables["certainty"][variables["certainty"] < 0.5].sort_values(kind="stable")
    if len(doubtful):
        yield f"Places in doubt, with a certainty below 0.5: {listed(shortened(doubtful.index, LONGEST_CODE), 6)}."


def on_pairs(pairs: pd.DataFrame) -> Iterator[str]:
    if len(pairs):
        names = shortened([*pairs["first"], *pairs["second"]], LONGEST_CODE)
        joined = [f"{first} & {second}" for first, second in zip(names, names[len(pairs) :])]
        yield f"Pairs that share more than their group: {listed(joined, 6)}."


def on_mirrored(labels: Ints, mirrored: list[Ints]) -> Iterator[str]:
    """From the members of each scale that divides by the direction of wording."""
    for members in mirrored:
        counts = np.bincount(labels[members] + 1)[1:]
        groups = np.flatnonzero(counts > len(members) / 4) + 1
        if len(groups) == 1:
            yield f"Group {groups[0]} could be split, but only by wording: its reversed members agree among themselves."
        elif len(groups) == 2:
            yield f"Groups {groups[0]} and {groups[1]} may differ only in the direction of their wording."
