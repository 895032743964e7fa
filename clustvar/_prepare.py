"""`prepare`: the reading of a table's columns, for the methods that take a table as it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from clustcore.base.advice import Caution
from clustcore.base.checks import warn
from clustcore.columns.reading import Kind, columns_frame, read_columns, reading_summary
from clustcore.columns.repeated_names import on_repeats
from clustcore.files.declared import SharedDict
from clustcore.results.calls import keeping_cautions
from clustcore.results.result import Result
from clustcore.tables.frames import check_shape
from clustcore.tables.prepared import prepared_frame
from clustcore.tables.raw import raw_frame


@dataclass(repr=False, eq=False)
class Prepared(Result):
    """A clean table, and how its columns were read. :func:`prepare` makes it.

    Attributes
    ----------
    columns : DataFrame
        A row for each column of the input: its ``kind``, its ``label``, its ``levels`` in order, the cells that count
        as ``missing``, and the ``reason`` for a guess or for leaving it out.
    data : DataFrame
        The columns that are not left out, with the rows of the input. Categories are categorical, and all others are
        numbers. ``attrs["labels"]`` has the wording of the questions, and ``attrs["categories"]`` the levels of
        each category.
    """

    columns: pd.DataFrame
    data: pd.DataFrame

    _title: ClassVar[str] = "A prepared table"
    _described: ClassVar[Mapping[str, str]] = {
        "columns": "how each column was read, and why",
        "data": "the table, for hclustvar, correlations or prune",
    }

    def _facts(self) -> list[str]:
        counts = self.columns["kind"].value_counts()
        kinds = ", ".join(f"{counts[kind]:,} {kind}" for kind in Kind if kind in counts)
        return [f"{len(self.data):,} rows; columns by kind: {kinds}", *reading_summary(self.columns)]

    def _tables(self) -> Mapping[str, Any]:
        left_out = self.columns.loc[self.columns["kind"] == Kind.LEFT_OUT, ["reason"]]
        return {"Left out": left_out} if len(left_out) else {}


@keeping_cautions
def prepare(X: Any, kinds: Any = None) -> Prepared:
    """Read a raw table as :func:`cluster` does, for the other methods.

    Ratings in words, yes and no, tick boxes and amounts such as ``"$1,200"`` become numbers. "Don't know" and its like
    become missing. Identifiers, dates, free text, constants and a survey tool's own fields are left out.

    Parameters
    ----------
    X : table of shape (n, p)
        It is not changed. If it comes from :func:`read_table`, what its file declares is used too.
    kinds : dict, optional
        For any column, ``"number"``, ``"rating"``, ``"category"``, ``"yes/no"`` or ``"drop"``; or the levels of a
        rating from low to high, which count as 1, 2, 3, ... Other cells are then missing. A column that is given a
        kind is left out only if it is constant or nearly empty. Of two numbers, the greater is yes.

    Returns
    -------
    Prepared
        ``data`` is the clean table, and ``columns`` says how each column was read. :func:`clustofvar.hclustvar` and
        :func:`prune` take ``data`` whole. :func:`correlations` leaves its categories out, with a warning.

    Notes
    -----
    A rating in words gets the numbers that its levels carry, or else their places on the usual scale, from 1. Columns
    that share their levels get the same numbers. An ordered categorical keeps its order, and labelled codes keep their
    numbers unless their labels are in another order. Codes whose labels are unknown words are a category, unless the
    data bears out their order. One or two texts beside a whole known scale are missing. Yes is 1 and no is 0.

    A column with one value and blanks is a tick box if the header says so, if over a tenth of it is blank, or if it
    stands beside another such column that has other blanks. Its blanks mean no, except in the rows that tick no box
    of the question and answer nothing from there to the end, over three questions or more.

    Examples
    --------
    >>> import pandas as pd
    >>> from clustvar import prepare
    >>> X = pd.DataFrame({"fair": ["Agree", "Don't know", "Disagree", "Agree"], "pay": ["$1,200", "$950", "", "$80"]})
    >>> prepared = prepare(X, kinds={"fair": ["Disagree", "Agree"]})
    >>> prepared.data
       fair     pay
    0   2.0  1200.0
    1   NaN   950.0
    2   1.0     NaN
    3   2.0    80.0
    >>> prepared.columns["kind"].tolist()
    ['rating', 'number']
    """
    frame = raw_frame(X)
    check_shape(frame.shape, "X", 1, 1)
    read = read_columns(frame, kinds)
    repeats = on_repeats(X.columns) if isinstance(X, pd.DataFrame) else []
    for advice in repeats + read.cautions:
        warn(Caution(advice))
    names = read.names[read.used]
    readings = [read.readings[j] for j in read.used]
    data = prepared_frame(read, frame.index)
    declared = {
        "labels": SharedDict((name, one.label) for name, one in zip(names, readings) if one.label),
        "categories": SharedDict((name, one.levels) for name, one in zip(names, readings) if one.kind == Kind.CATEGORY),
    }
    data.attrs = {key: value for key, value in declared.items() if value}
    return Prepared(columns_frame(read.names, read.readings), data)
