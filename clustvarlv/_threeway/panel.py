"""The line that reshapes a panel as it is exported, with one row per product and judge.

It is shown rather than run: only the user knows whether the attributes or the judges are to be clustered.
"""

import re
from itertools import combinations
from typing import Any

import pandas as pd

PRODUCT = re.compile(r"produ|sample|stimul", re.IGNORECASE)
JUDGE = re.compile(r"judge|juge|assessor|panell?ist|consum|subject|rater|taster|respondent", re.IGNORECASE)
REPEAT = re.compile(r"session|s[eé]ance|rep|replicate|repetition|order|rank", re.IGNORECASE)
MOST_KEYS = 8  # Every pair of them is tried.


def _keys(table: pd.DataFrame) -> list[Any]:
    """The columns that could name products or judges, the likeliest first."""
    named, texts, balanced = [], [], []
    for name, column in table.items():
        if REPEAT.fullmatch(str(name)) or not column.map(pd.api.types.is_scalar).astype(bool).all():
            continue
        counts = column.value_counts()
        if not 2 <= len(counts) < len(table):
            continue
        if PRODUCT.match(str(name)) or JUDGE.match(str(name)):
            named.append(name)
        elif not pd.api.types.is_numeric_dtype(column):
            texts.append(name)
        elif counts.nunique() == 1:
            balanced.append(name)
    return [*named, *texts, *balanced][:MOST_KEYS]


def _line(X: pd.DataFrame) -> str | None:
    """The code, if two columns or levels of the index cross each other."""
    indexed = (X.index.nlevels > 1 or X.index.name is not None) and not X.columns.isin(X.index.names).any()
    table = X.reset_index(allow_duplicates=True) if indexed else X
    pairs = list(combinations(_keys(table), 2)) if table.columns.is_unique else []
    if not pairs:
        return None
    product, judge = max(pairs, key=lambda pair: len(table[list(pair)].drop_duplicates()))
    if JUDGE.match(str(product)) or PRODUCT.match(str(judge)):
        product, judge = judge, product
    others = [
        name
        for name, column in table.items()
        if name not in (product, judge) and (REPEAT.fullmatch(str(name)) or not pd.api.types.is_numeric_dtype(column))
    ]
    start = "X" + ".reset_index()" * indexed + f".drop(columns={others!r})" * bool(others)
    if table.duplicated([product, judge]).any():
        return f"{start}.groupby({[product, judge]!r}, observed=True).mean().unstack()"
    return f"{start}.pivot(index={product!r}, columns={judge!r})"


def reshaping(X: pd.DataFrame) -> str:
    """Sentences, after a blank, on how to give ``X`` two levels of columns."""
    line = _line(X) or "X.pivot(index='product', columns='judge')"
    return (
        f" If it has one row per product and judge, pass `{line}`. The products must be the rows of that table. "
        "This clusters the attributes; add `.swaplevel(axis=1)` to cluster the judges."
    )
