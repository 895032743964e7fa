"""What a file declares, in the ``attrs`` of its table."""

import csv
import json
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
from made_files import doubles, r_frame, rds, strings

from clustcore.files import table_from_records
from clustcore.files.read import read_table, row_numbers

pytestmark = pytest.mark.filterwarnings("ignore::clustcore.base.advice.Caution")

QUALTRICS = [
    ("Progress", "Progress", {"ImportId": "progress"}, 100, 40, 100),
    ("Dauer", "Dauer (in Sekunden)", {"ImportId": "duration"}, 61, 75, 90),
    ("Status", "Are you\nmarried?", {"ImportId": "QID1"}, 1, 2, 1),
    ("Q2_1", "Pets - Selected Choice - Cat", {"ImportId": "QID2", "choiceId": "1"}, 1, "", 1),
    ("Q2_DO_1", "Pets - Display Order - Cat", {"ImportId": "QID2_DO", "choiceId": "1"}, 1, 2, 2),
    ("Q3_1", "Zeit - Erster Klick", {"ImportId": "QID3_FIRST_CLICK"}, 1.5, 2.5, 4.5),
]
QUALTRICS_ROWS = [[json.dumps(cell) if isinstance(cell, dict) else cell for cell in row] for row in zip(*QUALTRICS)]


def written(path, rows):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter="\t" if path.suffix == ".tsv" else ",").writerows(rows)
    return path


@pytest.fixture
def stats():
    return pytest.importorskip("pyreadstat")


@pytest.fixture
def poll(stats, tmp_path):
    table = pd.DataFrame({"id": [7.0, 8, 9, 12], "tea": [1.0, 2, 8, 99], "town": list("abab"), "x": [1.5, 2, 4, 3]})
    stats.write_sav(
        table,
        str(tmp_path / "poll.sav"),
        column_labels=["Number", "Thé  préféré", "town", None],
        variable_value_labels={"tea": {8: "Don't know", 1: "low", 2: "high", 99: "Skipped"}, "town": {"a": "Albi"}},
        missing_ranges={"tea": [{"lo": 90, "hi": 99}]},
    )
    return tmp_path / "poll.sav"


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("stated", [False, True])
def test_qualtrics(tmp_path, suffix, stated):
    lines = [1, 2, 3 if suffix == ".xlsx" else 4]  # One wording takes two lines of text.
    assert read_table(written(tmp_path / f"a{suffix}", QUALTRICS_ROWS), header=lines if stated else None).attrs == {
        "labels": {name: " ".join(wording.split()) for name, wording, *_ in QUALTRICS[1:]},
        "tool_fields": dict.fromkeys(["Progress", "Dauer", "Q2_DO_1", "Q3_1"], "Qualtrics"),
        "tick_boxes": {"Q2_1": "Cat"},
    }


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_skipped_wording_still_labels(tmp_path, suffix):
    rows = [[str(cell).replace("\n", " ") for cell in row] for row in QUALTRICS_ROWS]
    path = written(tmp_path / f"a{suffix}", rows)
    assert read_table(path, skip=[2, 3]).attrs == read_table(path).attrs | {"skipped_rows": [(1, 2)]}


def test_another_skipped_row_is_no_wording(tmp_path):
    path = written(tmp_path / "a.csv", [["a", "b"], ["lost", "torn"], [1, 2], [3, 5]])
    assert read_table(path, skip=[2]).attrs == {"skipped_rows": [(1, 1)]}


def test_older_qualtrics(tmp_path):
    rows = [["V1", "V10", "Q1", "Q2_1"], ["ResponseID", "Finished", "Tea?", "Timing-Page Submit"], ["R_a", 1, 4, 2.5]]
    assert read_table(written(tmp_path / "a.csv", rows)).attrs == {
        "labels": {"Q1": "Tea?", "Q2_1": "Timing-Page Submit"},
        "tool_fields": dict.fromkeys(["ResponseID", "Finished", "Q2_1"], "Qualtrics"),
    }


@pytest.mark.parametrize(("cat", "dog"), [("Cat", "Dog"), (1, 2)])
def test_surveymonkeys_tick_boxes_are_not_its_grids(tmp_path, cat, dog):
    rows = [
        ["Respondent ID", "Pets", "", "", "Rate", ""],
        ["", "Cat", "Dog", "Other (please specify)", "Tea", "Milk"],
        [901, cat, "", "", "Good", "Bad"],
        [907, "", dog, "Newt", "Good", "Good"],
        [911, cat, dog, "", "", "Bad"],
    ]
    assert read_table(written(tmp_path / "a.csv", rows)).attrs == {
        "tool_fields": {"Respondent ID": "SurveyMonkey"},
        "tick_boxes": {"Pets - Cat": "Cat", "Pets - Dog": "Dog"},
    }


def test_sosci(tmp_path):
    rows = [["CASE", "QUESTNNR", "A101", "TIME_SUM"], ["Nummer", "Fragebogen", "Tee", "Dauer"], [4, "base", 2, 80]]
    path = written(tmp_path / "a.csv", [*rows, [9, "base", 3, 95]])
    attrs = read_table(path, skip=[2]).attrs
    assert attrs["labels"] == dict(zip(*rows[:2]))
    assert list(attrs["tool_fields"]) == ["CASE", "QUESTNNR", "TIME_SUM"]
    assert "TIME_SUM - Dauer" in read_table(path, header=[1, 2]).attrs["tool_fields"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("first", [0, 1])
def test_soscis_labels_are_no_data(tmp_path, suffix, first):
    rows = [["CASE", "A101", "QUESTNNR", "TIME_SUM"], ["Nummer", "Tee", "Fragebogen", "Dauer"]]
    rows = [row[first:] for row in [*rows, [4, 2, "base", 80], [9, 3, "base", 95], [12, 1, "base", 70]]]
    path = written(tmp_path / f"a{suffix}", rows)
    with pytest.warns(UserWarning, match=r"wording of the questions.*Pass skip=\[2\] if so"):
        table = read_table(path)
    assert table["A101"].tolist() == [2, 3, 1] and table.attrs["labels"] == dict(zip(*rows[:2]))
    pd.testing.assert_frame_equal(read_table(path, skip=[2]), table)
    assert len(read_table(path, header=[1])) == 4
    assert len(read_table(written(path, [rows[0], *rows[2:]]))) == 3


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("fields", "name", "options"),
    [
        (["Last page", "Start language"], "Other", {}),
        (["a", "b"], "Why?", {}),
        (["a", "b"], "x", {"number_repeats": True}),
    ],
)
def test_repeated_names_are_numbered(tmp_path, suffix, fields, name, options):
    path = written(tmp_path / f"a{suffix}", [[*fields, name, name, name], [7, 3, 1, 2, 9], [5, 4, 9, 4, 6]])
    with pytest.warns(UserWarning, match="same name were numbered"):
        table = read_table(path, **options)
    assert table.iloc[0, 2:].to_dict() == {name: 1, f"{name} (2)": 2, f"{name} (3)": 9}
    assert list(read_table(path, drop=name, **options)) == fields
    assert list(read_table(path, drop=[4, f"{name} (3)"], **options)) == [*fields, name]
    assert read_table(path, na_values={name: 9}, **options).isna().sum().tolist() == [0, 0, 1, 0, 1]
    with pytest.raises(ValueError, match="duplicate column names"):
        read_table(path, number_repeats=False)


def test_a_tools_fields_show_that_a_row_has_names(tmp_path, recwarn):
    rows = [
        ["Last page", "Start language", "Tea", "Milk?"],
        *[["end", "en", "Tea", "no"], ["one", "de", "", "yes"]] * 5,
    ]
    read_table(written(tmp_path / "a.csv", rows))
    assert not recwarn.list


def test_dropped_fields_still_show_the_tool(tmp_path):
    names = ["submitdate. Date submitted", "lastpage. Last page", "seed. Seed", "Q1[a]. Do you like it? [Tea]"]
    attrs = read_table(written(tmp_path / "a.csv", [names, [1, 2, 3, 4], [2, 2, 9, 1]]), drop=names[:2]).attrs
    assert attrs == {
        "labels": {"seed. Seed": "Seed", names[3]: "Do you like it? [Tea]"},
        "tool_fields": {"seed. Seed": "LimeSurvey"},
    }


def test_labels_of_spss(poll):
    table = read_table(poll)
    np.testing.assert_array_equal(table["tea"], [1, 2, 8, np.nan])
    assert table.attrs == {
        "labels": {"id": "Number", "tea": "Thé préféré"},
        "value_labels": {"tea": {1: "low", 2: "high", 8: "Don't know"}, "town": {"a": "Albi"}},
    }
    assert list(table.attrs["value_labels"]["tea"]) == [1, 2, 8]


def test_attrs_follow_the_arguments(poll):
    assert read_table(poll, row_names="id", drop="town", na_values=8, factors="tea").attrs == {
        "labels": {"tea": "Thé préféré"},
        "value_labels": {"tea": {1: "low", 2: "high"}},
    }


@pytest.mark.parametrize("version", [114, 117, 118])
def test_labels_of_stata_in_each_encoding(stats, tmp_path, version):
    table = pd.DataFrame({"tea": [1, 2, 1]})
    labels = {"variable_labels": {"tea": "Du thé"}, "value_labels": {"tea": {1: "tiède"}}}
    table.to_stata(tmp_path / "a.dta", write_index=False, version=version, **labels)
    assert read_table(tmp_path / "a.dta").attrs == {"labels": {"tea": "Du thé"}, "value_labels": labels["value_labels"]}


def test_statas_extended_missing_has_no_label(stats, tmp_path):
    stats.write_dta(
        pd.DataFrame({"tea": [1.0, 2.0, "a"]}),
        str(tmp_path / "a.dta"),
        variable_value_labels={"tea": {1: "low", "a": "Refused"}},
        missing_user_values={"tea": ["a"]},
    )
    assert read_table(tmp_path / "a.dta").attrs == {"value_labels": {"tea": {1: "low"}}}


def test_labels_of_r(tmp_path):
    codes = doubles(1, 9, np.nan, names=strings("low", "Skipped", "Tagged"))
    of_haven = {"class": strings("haven_labelled"), "label": strings("Tea?"), "labels": codes}
    # `made_files` writes an underscore as a point.
    tea = doubles(1, 2, 9, na_values=doubles(9), **of_haven)
    content = rds(r_frame(3, tea=tea, age=doubles(5, 7, 6, label=strings("Age")), x=doubles(1, 3, 2)))
    (tmp_path / "a.rds").write_bytes(content.replace(b"na.values", b"na_values"))
    assert read_table(tmp_path / "a.rds").attrs == {
        "labels": {"tea": "Tea?", "age": "Age"},
        "value_labels": {"tea": {1: "low"}},
    }


@pytest.mark.parametrize(
    ("suffix", "dates", "others"),
    [
        (".dta", "%tm %tq %tw %th %ty %tdDD/NN/CCYY %d %-td %-tm %tcHH:MM %tC", "%9.0g %tg %10.2f"),
        (".sav", "MOYR8 QYR8 WKYR10 DATE11 JDATE7 YMDHMS19", "F8.2 DOLLAR8 DTIME11"),
        (".xpt", "MONYY7. YYMMN6. E8601DA10. DTDATE9. YYQ6. WORDDATE18. EURDFDD10. TIMEAMPM8.", "BEST12. MMSS5. YEN8."),
    ],
)
def test_a_declared_date_is_never_a_plain_number(stats, tmp_path, suffix, dates, others):
    forms = {f"v{j}": form for j, form in enumerate([*dates.split(), *others.split()])}
    write = {".dta": stats.write_dta, ".sav": stats.write_sav, ".xpt": stats.write_xport}[suffix]
    path = tmp_path / f"a{suffix}"
    write(pd.DataFrame(dict.fromkeys(forms, (700.0, 900.0, 810.0))), str(path), variable_format=forms)
    table = read_table(path)
    as_numbers = [name for name in table if table[name].dtype.kind == "f" and forms[name] in dates.split()]
    assert as_numbers and list(table.attrs["dates"]) == as_numbers


def test_attrs_cost_no_copy_and_pickle_plainly(poll):
    table = read_table(poll)
    assert table[["tea"]]["tea"].attrs["value_labels"] is table.attrs["value_labels"]
    content = pickle.dumps(table)
    assert b"clustcore" not in content
    assert pickle.loads(content).attrs == table.attrs


def test_pandas_joins_and_writes_such_frames(poll, tmp_path):
    table = read_table(poll)
    pd.testing.assert_frame_equal(pd.concat([table[:2], read_table(poll)[2:]]), table)
    assert pd.concat([table, read_table(poll, drop="id")], axis=1).shape == (4, 7)
    table.to_stata(tmp_path / "a.dta", write_index=False)
    pd.testing.assert_frame_equal(read_table(tmp_path / "a.dta"), table)
    pytest.importorskip("pyarrow")
    table.to_parquet(tmp_path / "a.parquet")
    assert read_table(tmp_path / "a.parquet").attrs == table.attrs


def test_other_attrs_in_parquet_are_ignored(tmp_path):
    pytest.importorskip("pyarrow")
    table = pd.DataFrame({"a": [1, 2, 4], "b": [2, 1, 1]})
    table.attrs = {"labels": {"a": 3, "b": "B"}, "dates": ["a"], "value_labels": {"a": "x"}, "skipped_rows": [2]}
    table.to_parquet(tmp_path / "a.parquet")
    assert read_table(tmp_path / "a.parquet").attrs == {"labels": {"b": "B"}}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(8))
def test_rows_know_their_number_in_the_file(tmp_path, suffix, seed):
    rng = np.random.default_rng(seed)
    names = ["number", "x", "remark"]
    rows = [["A title"], names]
    for number in range(1, 60):
        kinds = [[number, 0.5, "fine"], [number, 1.5, "two\nlines"], ["", "", ""], [], names]
        is_long_gap = 20 < number < 35
        rows.append(kinds[3 if is_long_gap else rng.choice(5, p=[0.5, 0.25, 0.1, 0.1, 0.05])])
    table = read_table(written(tmp_path / f"a{suffix}", rows), header=2)
    np.testing.assert_array_equal(row_numbers(table), table["number"])


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("a,b\n1,5\n2,7\n3,1\n", {}),
        ("a,b\n1,5\n2,7,,9\n3,1\n4,4\n", {"skip": [3]}),
        ("a,b\n1,5\n2,7\n3,1\n4,4\n", {"skip": [2]}),
        ("title\n1,5\n\n3,1\n", {"skip": 1, "header": False}),
        ("|a|b|\n|--|--|\n|1|5|\n| | |\n|3|1|\n|4|2|\n|5|2|\n", {"skip": [6]}),
    ],
)
@pytest.mark.parametrize("small", [0, 2**22])
def test_row_numbers_of_text(tmp_path, monkeypatch, text, arguments, small):
    monkeypatch.setattr(table_from_records, "SMALL", small)
    (tmp_path / "a.txt").write_text(text)
    table = read_table(tmp_path / "a.txt", **arguments)
    np.testing.assert_array_equal(row_numbers(table), table.iloc[:, 0])
