"""JSON with one object for each row: one to a line, or all in one array."""

import json
import re
from typing import Any

import pandas as pd

from clustcore.files.text.lines import Lines

OBJECT = r'\{\s*(?:"(?:[^"\\]|\\.)*+"\s*:|\})'
ARRAY_OF_ROWS = r"\[\s*(?:\{|\[[^\]]*,)"
ARRAY_AS_ROW = r'\[\s*(?:"[^"]*"|[-\d.]+|null)\s*,[^\]\n]*\]\s*\n'
START = re.compile(rf"\s*(?:{OBJECT}|{ARRAY_OF_ROWS}|{ARRAY_AS_ROW})")
SUFFIXES = (".json", ".jsonl", ".ndjson")


def is_json(lines: Lines) -> bool:
    start = "".join(f"{line[:2000]}\n" for _, line in lines.head[:3])
    return bool(START.match(start)) or (lines.source.suffix in SUFFIXES and start.lstrip().startswith(("{", "[")))


def _parsed(text: str, line: int) -> Any:
    """``line`` is the number of the text's first line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"Line {line + error.lineno - 1} is not valid JSON ({error.msg}). Correct it.") from None
    except RecursionError:
        raise ValueError("This JSON is nested too deeply to be a table. Export the table as CSV.") from None


def _values(lines: Lines) -> list[Any]:
    first = lines.head[0][1].strip()
    if first.startswith("{") and first.endswith("}"):
        return [_parsed(line, number) for number, line in lines if line.strip()]
    if first.startswith("[") and first.endswith("]") and len(lines.head) > 1:
        return [first]  # An array on each line, which has no names.
    whole = _parsed("\n".join(line for _, line in lines), 1)
    return whole if isinstance(whole, list) else [whole]


def _column(values: list[Any]) -> pd.Series:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean" if None in values else bool)
    if kinds & {list, dict}:
        return pd.Series(values, dtype=object)
    if kinds <= {int, float}:
        numbers = pd.Series(values, dtype=None if kinds else float)
        if numbers.dtype.kind in "iuf":
            return numbers
    return pd.Series([None if value in (None, "") else str(value) for value in values])


def read_json(lines: Lines) -> pd.DataFrame:
    """A key that an object lacks is missing there, as null is."""
    rows = _values(lines)
    are_objects = all(isinstance(row, dict) for row in rows)
    is_nested = are_objects and len(rows) == 1 and any(isinstance(cell, list | dict) for cell in rows[0].values())
    if not are_objects or is_nested or not any(rows):
        raise ValueError(
            "This JSON does not have one object for each row. "
            "Export the table as CSV, or as JSON lines (in pandas, with orient='records')."
        )
    names = dict.fromkeys(name for row in rows for name in row)
    return pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})
