"""What the readers of typed formats share: integers with holes, and text in an unknown encoding."""

from typing import Any

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, Caution
from clustcore.base.checks import warn


def whole_numbers(values: Any, missing: Any) -> Any:
    """Integers; with holes, floats, unless those would round a value."""
    if not missing.any():
        return values
    if ((values > 2**53) | (values < -(2**53)))[~missing].any():
        return pd.arrays.IntegerArray(values, missing)
    return np.where(missing, np.nan, values)


def western(text: bytes) -> str:
    """Windows-1252, which is also what R means by latin1. It leaves five bytes undefined."""
    try:
        return text.decode("cp1252")
    except UnicodeDecodeError:
        return text.decode("latin-1")


def warn_of_guess(where: str, example: str) -> None:
    warn(
        Caution.of(
            f"{where} has text in an unknown encoding, which was read as Windows-1252: {example!r}. If that is "
            "misspelt, pass ",
            Argument("encoding"),
            ", such as 'cp1250'.",
        )
    )
