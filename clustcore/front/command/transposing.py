"""``--transpose``: a file with one row for each variable, and perhaps columns that describe the variables."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Caution, Refusal
from clustcore.base.arrays import Bools
from clustcore.base.checks import quoted, warn
from clustcore.columns.cells import encode
from clustcore.columns.repeated_names import distinct_names, on_repeats
from clustcore.tables.factors import warn_if_suspect
from clustcore.tables.unusable import numeric_mask

# Headings of annotations that hold numbers, which their cells cannot tell from a sample.
ANNOTATION = re.compile(
    r"(?i)#?(gene|protein|probe|transcript|feature|otu|snp|variable|entrez|entrez[ _.]?gene|tax|.*[ _.])?id"
    r"|id[ _.]ref|gene|protein|probe|transcript|feature|variable|entrez([ _.]?gene)?"
    r"|#?chr(om(osome)?)?|start|end|stop|pos(ition)?|strand|width|((gene|effective)[ _.]?)?length"
)


def _annotations(table: pd.DataFrame) -> Bools:
    """Which columns are unlike the samples: text among numbers, or, among text, words that no other column has."""
    unlike = np.zeros(table.shape[1], dtype=bool)
    texts = {j: table.iloc[:, j].dropna().astype(str) for j in np.flatnonzero(~numeric_mask(table))}
    numbers = {j: pd.to_numeric(cells, errors="coerce").notna() for j, cells in texts.items()}
    worded = [j for j in texts if numbers[j].mean() < 0.5]
    holders = Counter(word for j in worded for word in texts[j].unique())
    for j in worded:
        is_shared = texts[j].map(holders) > 1
        unlike[j] = 2 * len(worded) < table.shape[1] or (is_shared | numbers[j]).mean() < 0.5
    return unlike | [ANNOTATION.fullmatch(str(name)) is not None for name in table.columns]


def _variable_names(table: pd.DataFrame, notes: pd.DataFrame) -> pd.Index:
    """The row names; without any, the annotation that best tells the rows apart. Repeats are numbered."""
    given = table.index.to_flat_index()
    if isinstance(given, pd.RangeIndex) and given.name is None:
        given = pd.Index(notes[notes.nunique().idxmax()] if notes.shape[1] else [None] * len(table))
    names = [f"V{row}" if pd.isna(name) else str(name) for row, name in enumerate(given, 1)]
    for advice in on_repeats(names, "Rows"):
        warn(Caution(advice))
    return pd.Index(distinct_names(names), name=given.name)


def _typed(cells: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(cells, errors="coerce")
    return numbers if numbers.count() == cells.count() else cells.map(str, na_action="ignore")


def transposed(table: pd.DataFrame, drop: list[Any]) -> pd.DataFrame:
    """One column for each row of the file. ``drop`` may name its rows as well as its columns."""
    dropped = table.columns.isin(drop)
    is_note = _annotations(table)
    notes = table.loc[:, is_note & ~dropped]
    names = _variable_names(table, notes)
    unknown = [name for name in drop if name not in table and name not in names]
    if unknown:
        raise Refusal(f"--drop names {quoted(unknown)}, which is neither a row nor a column of the file.")
    others = [name for name in notes if name != names.name]
    if others:
        warn(f"{quoted(others, 10)} seemed to describe the variables, so --transpose made no rows of them.")
    samples = table.loc[:, ~is_note & ~dropped]
    if not samples.shape[1]:
        raise Refusal("--transpose found no column of values. Leave it out if each variable has a column.")
    if numeric_mask(samples).all():
        turned = pd.DataFrame(samples.to_numpy(dtype=float, na_value=np.nan).T)
    else:
        turned = pd.DataFrame(samples.to_numpy(dtype=object).T).apply(_typed)
    turned.index = samples.columns
    turned.columns = names.rename(None)
    turned = turned.loc[:, ~names.isin(drop)]
    for _, column in turned.loc[:, ~numeric_mask(turned)].items():  # As the reader does for the columns of a file.
        warn_if_suspect(column, "The table's", *encode(column))
    return turned
