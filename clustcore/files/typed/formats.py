"""Formats that store the type of each column: which one a file has, and the arguments applied to its table."""

import re
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from clustcore.base.advice import Argument, Cause, refuse
from clustcore.base.checks import quoted
from clustcore.columns.tool_fields import known_fields
from clustcore.files.columns import Roles, replaced
from clustcore.files.compression import InputFile
from clustcore.files.declared import Declared, declare
from clustcore.files.missing import Codes, Missing
from clustcore.files.r.objects import read_r_table
from clustcore.files.typed import arrow, statistical
from clustcore.tables.faults import fault

R_SUFFIXES = (".rds", ".rda", ".rdata")
SIGNATURES = {
    ".rds": rb"X\n\0\0\0",
    ".rda": rb"RD[XAB][23]\n",
    ".sav": rb"\$FL[23]@",
    ".dta": rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0",
    ".sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    ".xpt": rb"HEADER RECORD\*{7}LIB",
    ".parquet": rb"PAR1\x15",
    ".feather": rb"ARROW1\0\0|FEA1\0",
}


def typed_suffix(source: InputFile) -> str | None:
    """The suffix that the file's content calls for, or failing that its own. None for text and workbooks."""
    by_content = next((suffix for suffix, sign in SIGNATURES.items() if re.match(sign, source.start)), None)
    known = source.suffix in (*R_SUFFIXES, *statistical.SUFFIXES, *arrow.SUFFIXES)
    return by_content or (source.suffix if known else None)


def read_typed(source: InputFile, suffix: str, name: str | None, encoding: str | None, roles: Roles) -> pd.DataFrame:
    def read(path: Path) -> pd.DataFrame:
        if suffix in R_SUFFIXES:
            return read_r_table(path, None if name and source.member.endswith(name) else name, encoding, source.size)
        if suffix in arrow.SUFFIXES:
            return arrow.read_arrow(path, source.size)
        return statistical.read_statistical(path, encoding, [*roles.factors, *roles.drop, roles.row_names], source.size)

    own = source.path.suffix.lower().replace(".rdata", ".rda")
    if (
        own == suffix.replace(".rdata", ".rda")
        and (suffix in R_SUFFIXES or not source.compression)
        and not source.member
    ):
        return read(source.path)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, source.path.stem + suffix)
        with path.open("wb") as copy:
            copy.writelines(source.binary_blocks())
        return read(path)


def _refuse_lists(frame: pd.DataFrame, names: pd.Index, places: list[int]) -> None:
    objects = [j for j, dtype in zip(places, frame.dtypes.iloc[places]) if pd.api.types.is_object_dtype(dtype)]
    nested = [names[j] for j in objects if any(map(pd.api.types.is_list_like, frame[j]))]
    if nested:
        words = (
            f"Column {quoted(nested)} holds lists, not one value in each row. Pass ",
            Argument("drop", nested[0] if len(nested) == 1 else nested),
            ". If each list has one value, unlist the column and save the table again.",
        )
        refuse(fault(Cause.COLLECTIONS, nested, *words))


def _as_arranged(declared: Declared, names: pd.Index, codes: list[Codes]) -> Declared:
    """What a reader found, with a survey tool's fields, and without the labels of the user's codes for missing."""
    missing = dict(zip(names.tolist(), codes))
    value_labels = {
        name: {code: label for code, label in labels.items() if not missing[name].match(str(code))}
        for name, labels in declared.get("value_labels", {}).items()
    }
    fields = known_fields(names.tolist(), declared)
    return declared | {"value_labels": value_labels, "tool_fields": fields}


def arranged(frame: pd.DataFrame, roles: Roles, missing: Missing) -> tuple[pd.DataFrame, set[Any]]:
    """The table with its row names, codes for missing, factors and dropped columns; and the factors' names."""
    names = roles.distinct(frame.columns)
    index = frame.index
    declared: Any = frame.attrs
    frame.attrs = {}
    frame = frame.set_axis(range(len(names)), axis=1).reset_index(drop=True)
    labels = roles.labels(names)
    kept, factors = roles.places(names, labels)
    _refuse_lists(frame, names, kept if labels is None else [labels, *kept])
    if labels is not None:
        index = pd.Index(frame[labels], name=names[labels])
    codes = missing.of_columns(names, roles.numbered)
    columns = {j: codes[j].removed_from(frame[j]) for j in kept if codes[j].texts}
    columns |= {j: columns.get(j, frame[j]).astype("category") for j in factors}
    frame = replaced(frame, columns, kept)
    frame.columns, frame.index = names[kept], index
    declare(frame, _as_arranged(declared, names, codes))
    return frame, {names[j] for j in factors}
