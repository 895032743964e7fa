"""An answer in plain words."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from clustcore.base.arrays import Ints
from clustcore.base.name_words import width
from clustcore.base.shortening import batteries, one_line, shortened, worth_showing
from clustcore.decisions.basis import counted, listed
from clustcore.results.display import WIDTH

MOST_PRINTED = 30
MOST_NAMES = 12
MOST_WORDED = 120  # Lines of wording in all the groups. Further members are only named.
LONGEST_NAME = 48  # Characters of a name in a sentence.
LONGEST_CODE = 28  # Characters of a name before its wording.
LEAST_STEM = 20  # A shorter stem is not worth a line of its own.
ON_SCORES = "A group's score sums up its members in one column. It rises with them, but falls as a reversed one rises."


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False)


def headline(k: int, n_alone: int, p: int, n_qualitative: int, n: float) -> str:
    kinds = f" ({n_qualitative:,} qualitative)" if n_qualitative else ""
    basis = f"{counted(p, 'column')}{kinds} of {counted(round(n), 'row')}"
    if not k:
        return f"No group: among {basis}, nothing is related beyond chance and by more than a trifle."
    alone = f" {counted(n_alone, 'column')} stand{'s' if n_alone == 1 else ''} alone." if n_alone else ""
    return f"{counted(k, 'group')} among {basis}.{alone}"


def _within(texts: list[str], room: int) -> list[str]:
    """Shortened, and by more where their characters are wide."""
    short = shortened(texts, room)
    if max(map(width, short)) <= room:
        return short
    return [text if width(text) <= room else half for text, half in zip(short, shortened(texts, room // 2))]


def _without_stem(texts: list[str]) -> tuple[str, list[str]]:
    """The stem that all the texts share, if they do, and what is left of each."""
    parted = batteries(texts)
    stems = {parted[text][:2] if text in parted else ("", "") for text in texts}
    stem, separator = stems.pop()
    if stems or width(stem) < LEAST_STEM:
        return "", texts
    items = [parted[text].item.removesuffix("]" if separator == " [" else "") for text in texts]
    return stem + (separator.strip() if separator.strip() in "?？:：" else ""), items


class _Members:
    """Lists variables, given by their places: in a sentence, or one to a line if they have wording or long names."""

    def __init__(self, variables: pd.DataFrame, labels: list[str] | None) -> None:
        self.names = variables.index
        self.labels = worth_showing(self.names, labels) or [""] * len(variables)
        self.marks = np.where(variables["sign"] < 0, " (reversed)", "").tolist()
        self.short = [name + mark for name, mark in zip(shortened(self.names, LONGEST_NAME), self.marks)]

    def _text(self, j: int) -> str:
        return one_line(self.labels[j] or self.names[j])

    def have_wording(self, places: Ints) -> bool:
        return any(self.labels[j] or len(str(self.names[j])) > LONGEST_NAME for j in places[:MOST_NAMES])

    def named(self, places: Ints) -> str:
        return listed([self.short[j] for j in places], MOST_NAMES)

    def worded(self, places: Ints, most: int, rivals: Ints) -> Iterator[str]:
        """A line for each of the first ``most``, under their stem if they share one; then the names of the others.

        A text that is too long keeps what tells it from those of the ``rivals``.
        """
        shown = places[:most]
        stem, texts = _without_stem([self._text(j) for j in shown])
        codes = shortened(self.names[shown], LONGEST_CODE)
        heads = [f"{code}{self.marks[j]}: " if self.labels[j] else "" for j, code in zip(shown, codes)]
        tails = ["" if self.labels[j] else self.marks[j] for j in shown]
        indent = "    " if stem else "  "
        head_width = max(map(width, heads))
        if stem:
            yield f"  {_within([stem], WIDTH - 2)[0]}"
        room = WIDTH - len(indent) - head_width - max(map(len, tails))
        if not stem:
            texts += [self._text(j) for j in rivals]
        for head, text, tail in zip(heads, _within(texts, room), tails):
            padding = " " * (head_width - width(head)) if head else ""
            yield f"{indent}{head}{padding}{text}{tail}"
        if len(places) > most:
            yield from _wrapped(f"Also: {self.named(places[most:])}.", "  ")


def _lines_each(sizes: list[int]) -> int:
    """How many members of each group get a line, so that all the groups together have at most `MOST_WORDED`."""
    fitting = (most for most in range(MOST_NAMES, 3, -1) if np.minimum(sizes, most).sum() <= MOST_WORDED)
    return next(fitting, 3)


def lines(
    variables: pd.DataFrame, groups: pd.DataFrame, left_out: pd.Series, labels: list[str] | None
) -> Iterator[str]:
    """The groups, from ``to_frame`` and ``by_cluster``; then what is in none. ``labels`` are the wording, or ""."""
    members = _Members(variables, labels)
    closest_first = np.argsort(-variables["r2_own"].round(9).to_numpy(), kind="stable")
    numbers = variables["cluster"].to_numpy()
    alone = np.flatnonzero(numbers == 0)
    numbered = groups.drop(index=0, errors="ignore")
    printed = numbered.head(MOST_PRINTED)
    insides = [closest_first[numbers[closest_first] == number] for number in printed.index]
    most = _lines_each([len(places) for places in [*insides, alone]])
    shown = np.concatenate([places[:most] for places in [*insides, alone]])
    for (number, group), inside in zip(printed.iterrows(), insides):
        representative = members.short[variables.index.get_loc(group["representative"])]
        title = f"Group {number}" + (f" ({one_line(group['name'])})" if "name" in group else "")
        alpha = "" if np.isnan(group["reliability"]) else f" (reliability {group['reliability']:.2f})"
        share = f"{group['explained (%)']:.0f}%"
        score = f", represented by {representative}. Its score holds {share} of their variance{alpha}"
        yield ""
        yield from _wrapped(f"{title}: {counted(group['size'], 'column')}{score if group['size'] > 1 else ''}.")
        if members.have_wording(inside):
            yield from members.worded(inside, most, shown)
        else:
            yield from _wrapped(members.named(inside), "  ")
    yield ""
    if len(numbered) > MOST_PRINTED:
        yield f"And {counted(len(numbered) - MOST_PRINTED, 'further group' if 'name' in groups else 'smaller group')}."
    if members.have_wording(alone):
        yield "Standing alone:"
        yield from members.worded(alone, most, shown)
    elif len(alone):
        yield from _wrapped(f"Standing alone: {members.named(alone)}.")
    if len(left_out):
        reasons = [f"{name} ({reason})" for name, reason in zip(shortened(left_out.index, LONGEST_NAME), left_out)]
        yield from _wrapped(f"Left out: {listed(reasons, MOST_NAMES)}.")


def wrapped(sentences: list[str]) -> list[str]:
    return [line for sentence in sentences for line in _wrapped(sentence)]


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
