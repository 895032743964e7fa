"""ARFF, JSON and Markdown, known by their content; and arguments that a format cannot use."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clustofvar import read_table

FILES = Path(__file__).parents[2] / "files"
TABLE = pd.DataFrame({"leaf size": [1.5, np.nan, 1.234], "n": [2, 3, 5], "kind": ["a, b", "c|d", "a, b"]})
ARFF = """% Made up
@RELATION plants
@attribute 'leaf size' numeric
@attribute n INTEGER
@attribute kind {c|d, 'a, b'}

@data
1.5, 2, 'a, b'
% A comment
?,3,c|d % Another
1.234,5,"a, b"
"""
MARKDOWN = """| leaf size | **n** | kind |
|:--|--:|---|
| 1.5 | 2 | a, b |
| | 3 | c\\|d |
| 1.234 | 5 | a, b |
"""
FORMS = {
    "ARFF": ARFF,
    "JSON lines": TABLE.to_json(orient="records", lines=True),
    "JSON array": TABLE.to_json(orient="records"),
    "indented JSON": TABLE.to_json(orient="records", indent=2),
    "Markdown": MARKDOWN,
    "Markdown in prose": f"# Plants\n\nSome words, first.\n\n{MARKDOWN}\nAnd some more.\n",
    "Markdown without a frame": "leaf size|n|kind\n---|---|---\n1.5|2|a, b\nNA|3|c\\|d\n1.234|5|a, b\n",
}


def saved(folder, content, name="t.csv"):
    (folder / name).write_text(content, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_known_by_its_content(form, tmp_path):
    table = read_table(saved(tmp_path, FORMS[form]))
    pd.testing.assert_frame_equal(table.astype({"kind": TABLE["kind"].dtype}), TABLE, check_dtype=False)


def test_arff_keeps_the_order_of_levels(tmp_path):
    assert list(read_table(saved(tmp_path, ARFF))["kind"].cat.categories) == ["c|d", "a, b"]


def test_json_with_absent_keys(tmp_path):
    table = read_table(saved(tmp_path, '{"a": 1, "b": true}\n{"c": [1], "a": 2}\n'), drop="c")
    assert table["a"].tolist() == [1, 2] and table["b"].dtype == "boolean" and table["b"].isna().tolist() == [0, 1]


def test_a_second_markdown_table_is_pointed_out(tmp_path):
    path = saved(tmp_path, MARKDOWN + "\n| x | y |\n|---|---|\n| 1 | 2 |\n")
    with pytest.warns(UserWarning, match="skip=6"):
        assert len(read_table(path)) == 3
    assert list(read_table(path, skip=6)) == ["x", "y"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ARFF + "{0 1.5}\n", "Sparse ARFF"),
        (ARFF + "1,2\n", "Line 12 has 2 cells"),
        (ARFF + "1,2,e\n", "'kind' has 'e'"),
        (ARFF + "x,2,c|d\n", "'leaf size' is declared numeric"),
        (ARFF + "1,2,'a\n", "Line 12 of the ARFF file has a stray quote"),
        *[(TABLE.to_json(orient=orient), "JSON does not") for orient in ("columns", "split", "values", "table")],
        ("[1, 2]\n[3, 4]\n", "JSON does not"),
        ('{"a": 1}\n{"a": \n', "Line 2 is not valid JSON"),
        pytest.param('{"a": ' + "[" * 200_000, "JSON", id="deep"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(content, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read_table(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("file", "unusable"),
    [
        ("codes.csv", {"sheet": 1, "name": "d"}),
        ("old.xls", {"sep": ",", "encoding": "utf-8", "name": "d"}),
        ("m99.rds", {"sep": ",", "decimal": ",", "header": False, "skip": 1, "sheet": 1, "notes": False}),
        ("survey.sav", {"header": 1, "name": "d", "literal": "town"}),
        ("survey.parquet", {"sep": ",", "encoding": "utf-8", "name": "d", "literal": "absent", "skip": 1}),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_an_argument_that_the_format_cannot_use_is_ignored_with_a_warning(file, unusable):
    expected = read_table(FILES / file)
    for argument, value in unusable.items():
        with pytest.warns(UserWarning, match=f"has no use for {argument}="):
            table = read_table(FILES / file, **{argument: value})
        pd.testing.assert_frame_equal(table, expected)
