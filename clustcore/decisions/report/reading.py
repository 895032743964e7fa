"""The table of how each column of the input was read."""

from html import escape
from typing import Any

import pandas as pd

from clustcore.base.shortening import one_line
from clustcore.columns.column import Kind
from clustcore.decisions.basis import counted

MOST_LEVELS = 12  # The others are folded away.
MORE = '<details class="more"><summary>{}</summary>{}</details>'
SECTION = """<details id="reading"{state}><summary id="reading-title">How the columns were read: {counts}</summary>
<p class="quiet">{note} To read a column in another way, name it in <code>kinds</code>.</p>
<div class="scroll" tabindex="0" role="group" aria-labelledby="reading-title"><table><thead><tr>{headings}</tr></thead>
<tbody>{rows}</tbody></table></div></details>"""
HEADINGS = {"kind": "Read as", "levels": "Levels", "missing": "Counted as missing", "reason": "Why"}


def _text(value: Any) -> str:
    return escape(one_line(value))


def _values(values: Any, joint: str) -> str:
    """Each in a box of its own, since a level can hold a comma."""
    boxes = [f'<bdi class="level">{_text(value)}</bdi>' for value in values]
    rest = "".join(joint + box for box in boxes[MOST_LEVELS:])
    return joint.join(boxes[:MOST_LEVELS]) + (rest and MORE.format(f"and {len(boxes) - MOST_LEVELS:,} more", rest))


def _row(name: Any, column: dict[str, Any]) -> str:
    cells = {
        "kind": _text(column["kind"]),
        "levels": _values(column["levels"], " " if column["kind"] == Kind.CATEGORY else " &lt; "),
        "missing": _values(column["missing"], " "),
        "reason": _text(column["reason"]),
    }
    label = f'<span class="wording">{_text(column["label"])}</span>' if column["label"] else ""
    tags = "".join(f'<td class="{key}" data-heading="{HEADINGS[key]}">{cell}</td>' for key, cell in cells.items())
    return f'<tr><td class="name">{_text(name)}{label}</td>{tags}</tr>'


def _rank(column: dict[str, Any]) -> int:
    """0 for a column that was left out, 1 for one that needed a guess, and 2 for a plain one."""
    if column["kind"] == Kind.LEFT_OUT:
        return 0
    return 1 if column["reason"] or len(column["missing"]) else 2


def reading_section(columns: pd.DataFrame | None) -> str:
    """The HTML for a `View.reading`. It is folded away if every column was plain."""
    if columns is None:
        return ""
    records: list[Any] = columns.to_dict("records")
    ranked = sorted(zip(columns.index, records), key=lambda pair: _rank(pair[1]))
    ranks = [_rank(column) for column in records]
    counts = {"left out": ranks.count(0), "interpreted": ranks.count(1), "taken as given": ranks.count(2)}
    is_plain = ranks.count(2) == len(ranks)
    told = ", ".join(f"{count:,} {how}" for how, count in counts.items() if count)
    return SECTION.format(
        state="" if is_plain else " open",
        counts=f"{counted(len(ranks), 'column')}, taken as given" if is_plain else told,
        note="None needed a guess." if is_plain else "Those that were left out, or needed a guess, come first.",
        headings="".join(f'<th scope="col">{heading}</th>' for heading in ["Column", *HEADINGS.values()]),
        rows="".join(_row(name, column) for name, column in ranked),
    )
