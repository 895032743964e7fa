"""The numbers that ratings in words stand for."""

import re
from collections.abc import Sequence

SCALES = [
    "strongly disagree|disagree|somewhat disagree|neutral|neither agree nor disagree|somewhat agree|agree|strongly agree",
    "never|rarely|sometimes|often|always",
    "not at all comfortable|not so comfortable|somewhat comfortable|very comfortable|extremely comfortable",
    "pas du tout d'accord|plutôt pas d'accord|plutôt d'accord|tout à fait d'accord",
    "trifft nicht zu|trifft eher nicht zu|teils-teils|trifft eher zu|trifft zu",
    "not at all|2|3|4|5|6|extremely",
]


def is_non_answer(text: str) -> bool:
    """Whether a cell says that there is no answer, as "Don't know" does."""
    return text.strip().lower() in {"don't know", "refused", "n/a", "not applicable"}


def rating_values(levels: Sequence[str]) -> dict[str, float] | None:
    """The number of each level, or None if the levels are no known rating."""
    for scale in SCALES:
        known = {level: scale.split("|").index(level.lower()) for level in levels if level.lower() in scale.split("|")}
        if len(known) == len(levels) > 1:
            return {level: float(place) for place, level in enumerate(sorted(known, key=known.__getitem__), 1)}
    found = {level: re.search(r"^\d+(?= =|$)|(?<=\()\d+(?=\)$)", level) for level in levels}
    numbers = {level: float(match[0]) for level, match in found.items() if match}
    return numbers if len(set(numbers.values())) == len(levels) > 1 else None


def yes_no_values(levels: Sequence[str]) -> dict[str, float] | None:
    """1 for yes and 0 for no, or None if the levels are something else."""
    words = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}
    known = {level: words[level.lower()] for level in levels if level.lower() in words}
    return known if len(known) == len(levels) > 0 else None
