"""Labels and formats that SPSS, Stata and SAS store beside their values, and those that pandas saves in Parquet."""

import json
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from clustcore.files.cell_values import NUMBER
from clustcore.files.declared import BY_COLUMN, Declared, labelled_codes

# How the formats of dates and times of day start. Durations, such as SPSS's DTIME and SAS's MMSS, are not among them.
DATE_FORMATS = {
    "SPSS": re.compile("[AEJS]?DATE|YMDHMS|QYR|MOYR|WKYR|WKDAY|MONTH"),
    "Stata": re.compile("%-?(t[cCdwmqhyb]|d)"),
    "SAS": re.compile(
        r"(?i)(DATE(TIME|AMPM)?|DAY|DOWNAME|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|DT(DATE|MONYY|WKDATX|YEAR|YYQC)"
        r"|JUL(DAY|IAN)|PDJUL[GI]|MDYAMPM|MON(NAME|TH|YY)|QTRR?|WEEK(DATE|DATX|DAY|[UVW])|WORDDAT[EX]|YEAR|YYMON"
        r"|YYWEEK[UVW]|TIMEAMPM|TOD|(E|B|IS)8601[DLT][A-Z]|NL(DAT|TIM)[A-Z]*|[A-Z]{3}DF(D[DENT]|DWN|M[NY]|W(DX|KX))"
        r"|HE?B?DATE|MINGUO|NENGO)\d*(\.\d*)?$"
    ),
}


def _value_labels(about: Any, stored: str, numeric: bool, decode: Callable[[str], str]) -> dict[Any, str]:
    """Those of the column that the file calls ``stored``, but for its user-missing codes."""
    ranges = about.missing_ranges.get(stored, [])
    pairs = (
        (decode(code) if isinstance(code, str) else code, decode(label))
        for code, label in about.variable_value_labels.get(stored, {}).items()
        if not any(isinstance(code, str) == isinstance(r["lo"], str) and r["lo"] <= code <= r["hi"] for r in ranges)
    )
    return labelled_codes(pairs, numeric)


def declared_by_metadata(frame: pd.DataFrame, about: Any, program: str, decode: Callable[[str], str]) -> Declared:
    """What pyreadstat's description, ``about``, says of ``frame``. Each of its texts is passed through ``decode``."""
    declared: Declared = {key: {} for key in BY_COLUMN}
    for name, dtype, stored in zip(frame.columns, frame.dtypes, about.column_names):
        numeric = dtype.kind in "iuf"
        label = decode(about.column_names_to_labels.get(stored) or "").strip()
        value_labels = _value_labels(about, stored, numeric, decode)
        form = about.original_variable_types.get(stored) or ""
        declared["labels"][name] = label
        declared["value_labels"][name] = value_labels
        if numeric and DATE_FORMATS[program].match(form):
            declared["dates"][name] = form
        # Qualtrics labels a tick box's one code with its option, and ends the wording with it too.
        if list(value_labels) == [1] and label.endswith(f" {value_labels[1]}"):
            declared["tick_boxes"][name] = value_labels[1]
    return declared


def _saved_attrs(schema: Any) -> dict[str, Any]:
    try:
        attrs = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "null"))
    except ValueError:
        return {}
    attrs = attrs or (schema.pandas_metadata or {}).get("attributes")
    return attrs if isinstance(attrs, dict) else {}


def _restored_codes(labels: dict[str, Any], dtype: Any) -> dict[Any, str]:
    """JSON has made text of the codes."""
    numeric = (dtype.categories.dtype if isinstance(dtype, pd.CategoricalDtype) else dtype).kind in "iuf"
    pairs = (
        (float(code) if numeric and NUMBER["."].fullmatch(code) else code, label) for code, label in labels.items()
    )
    return labelled_codes(pairs, numeric)


def declared_by_pandas(frame: pd.DataFrame, schema: Any) -> Declared:
    """The ``attrs`` that pandas saved with an Arrow table, where they have the form that `read_table` gives them."""
    attrs = _saved_attrs(schema)
    saved = {key: attrs[key] for key in BY_COLUMN if isinstance(attrs.get(key), dict)}
    dtypes = dict(zip(frame.columns, frame.dtypes))
    value_labels = {
        name: _restored_codes(labels, dtypes[name])
        for name, labels in saved.pop("value_labels", {}).items()
        if name in dtypes and isinstance(labels, dict)
    }
    texts = {key: {name: text for name, text in saved[key].items() if isinstance(text, str)} for key in saved}
    return texts | {"value_labels": value_labels}
