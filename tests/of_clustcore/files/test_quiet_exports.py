"""A raw export brings few warnings, and short ones."""

import pandas as pd
import pytest

from clustcore.base.checks import quoted
from clustvar import read_table


def test_a_tools_fields_get_no_warning_and_like_columns_share_one(tmp_path):
    rows = range(40)
    fields = {
        "id": rows,
        "submitdate": "2020-01-01",
        "lastpage": [-1] * 9 + [5] * 30 + [4],
        "token": [f"0{i}" for i in rows],
    }
    texts = {name: [f"{name} {i}" if i > 1 else "xX"[i] * 2 for i in rows] for name in ("why", "how", "who")}
    pd.DataFrame(fields | texts).to_csv(tmp_path / "t.csv", index=False)
    with pytest.warns(UserWarning, match="'why' looks like an identifier.* The same goes for 'how', 'who'") as heard:
        read_table(tmp_path / "t.csv")
    assert [warning.message.columns for warning in heard] == [["why", "how", "who"]]


def test_long_names_are_shortened_to_what_tells_them_apart():
    names = [
        f"How much do you agree with each of the following statements about your town: {end}"
        for end in ("buses", "parks")
    ]
    first, second = quoted(names).split(", ")
    assert "buses" in first and "parks" in second and len(first) <= 62
    assert quoted(names, whole=True) == str(names)[1:-1]
