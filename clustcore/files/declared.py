"""What a file declares about its table, which `read_table` passes on in ``attrs``."""

from collections.abc import Iterable, Mapping
from typing import Any, Self, TypeAlias

import pandas as pd

from clustcore.columns.tool_fields import without_namesakes

Declared: TypeAlias = dict[str, dict[Any, Any]]  # For some of `BY_COLUMN`, a value by the name of a column.

BY_COLUMN = ("labels", "value_labels", "dates", "tool_fields", "tick_boxes")


class SharedDict(dict[Any, Any]):
    """A dict that copies of a frame share, and that is pickled as a plain one.

    pandas copies ``attrs`` in depth whenever a column is taken, so a loop over p labelled columns would cost p².
    """

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class SharedList(list[Any]):
    """The same for a list."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def labelled_codes(pairs: Iterable[tuple[Any, Any]], numeric: bool) -> dict[Any, str]:
    """A column's value labels in the order of their codes, which become plain Python values that JSON can hold."""
    labels: dict[Any, str] = {}
    for code, label in pairs:
        # The codes of a numeric column that are letters, as Stata's .a, or NaN, as haven's, were read as missing.
        if not isinstance(label, str) or not label.strip() or pd.isna(code) or isinstance(code, str) == numeric:
            continue
        if numeric:
            code = int(code) if float(code).is_integer() else float(code)
        labels[code] = label.strip()
    return dict(sorted(labels.items()))


def declare(
    frame: pd.DataFrame, declared: Mapping[str, Mapping[Any, Any]], skipped_rows: Iterable[tuple[int, int]] = ()
) -> None:
    """Put in ``attrs`` what concerns the columns that the frame has kept. Nothing empty is stored."""
    names = frame.columns.tolist()
    attrs: dict[Any, Any] = {}
    for key in BY_COLUMN:
        given = declared.get(key, {})
        attrs[key] = SharedDict((name, given[name]) for name in names if given.get(name))
    attrs["tool_fields"] = SharedDict(without_namesakes(attrs["tool_fields"], frame))
    labels = ((name, " ".join(label.split())) for name, label in attrs["labels"].items())
    attrs["labels"] = SharedDict((name, label) for name, label in labels if label not in ("", name))
    attrs["skipped_rows"] = SharedList(skipped_rows)
    frame.attrs = {key: value for key, value in attrs.items() if value}
