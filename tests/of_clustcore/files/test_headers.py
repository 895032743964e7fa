"""Guesses at titles, names and row names: no row is lost and no name moves without a word."""

import warnings

import numpy as np
import pandas as pd
import pytest

from clustofvar import read_table

NUMBERS = "4,3.5,2\n1,2.1,5\n2,4.2,1\n5,3.3,2\n"


def heard(path, **settings):
    """The table, or None if it is refused, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table = read_table(path, **settings)
        except ValueError as error:
            return None, "\n".join([str(error), *getattr(error, "__notes__", [])])
    return table, "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "t.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "t.txt"

    return save


def random_rows(rng):
    """Cells with holes, spelled in one way. Each row keeps two values, and each column three."""
    n_rows = rng.integers(8, 40)
    kinds = [
        lambda: rng.normal(5, 2, n_rows).round(1),
        lambda: rng.integers(1, 6, n_rows),
        lambda: rng.integers(0, 100, n_rows),
        lambda: rng.choice(["red", "green", "blue"], n_rows),
        lambda: rng.choice(["Response", "Stable", "finished"], n_rows),
    ]
    allowed = [[0], [1], [0, 1, 2], [0, 1, 2, 3, 4], [3, 4]][rng.integers(5)]
    cells = np.array([kinds[kind]().astype(str) for kind in rng.choice(allowed, rng.integers(3, 8))], object).T
    holes = rng.random(cells.shape) < rng.choice([0.05, 0.2])
    holes[:2] |= rng.random(holes[:2].shape) < 0.25
    holes[-3:] = False
    holes[(~holes).sum(axis=1) < 2] = False
    cells[holes] = rng.choice(["", "", "NA", "?"])
    return cells.tolist()


def as_text(rows, rng):
    sep = rng.choice([",", ";", "\t"])
    return "".join(sep.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("block", range(4))
def test_a_table_without_names_loses_no_row_in_silence(block, saved):
    for seed in range(100 * block, 100 * block + 100):
        rng = np.random.default_rng(seed)
        rows = random_rows(rng)
        path = saved(as_text(rows, rng))
        assert "header=" in heard(path)[1], seed
        table, said = heard(path, header=False, row_names=False)
        assert table.shape == np.shape(rows) and "Line" not in said, seed


@pytest.mark.parametrize("block", range(3))
def test_a_table_with_names_keeps_them_and_its_rows_without_a_word(block, saved):
    for seed in range(100 * block, 100 * block + 100):
        rng = np.random.default_rng(seed)
        rows = random_rows(rng)
        names = rng.permutation(["age", "dose", "Q1", "Q2", "progress", "kind", "mass"])[: len(rows[0])].tolist()
        table, said = heard(saved(as_text([names, *rows], rng)))
        assert list(table) == names and len(table) == len(rows) and "Line" not in said, seed
        assert table.isna().to_numpy().tolist() == np.isin(rows, ["", "NA", "?"]).tolist(), seed


def test_a_short_header_moves_no_name_in_silence(saved):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        rows = random_rows(rng)
        names = list("abcdefg")[: len(rows[0]) - 1]
        path = saved(as_text([names, *rows], rng))
        assert "row_names=" in heard(path)[1], seed
        assert list(heard(path, row_names=False)[0])[:-1] == names, seed
        table, said = heard(path, row_names=1)
        assert list(table) == names and "Line" not in said, seed


@pytest.mark.parametrize(
    "content",
    [
        ",2.5,7\n" + NUMBERS,
        "3,-,7\n" + NUMBERS,
        "2,3,4\n" + NUMBERS,
        "3,<0.1,7\n" + NUMBERS,
        "<0.2,<0.1,7\n" + NUMBERS,
        "# a b\n1.5 2 3\n4.5 5 6\n",
        "NA,NA,NA\n" + NUMBERS,
        "a,1.5,2.5\nb,NA,NA\na,2.5,1.5\nb,3.5,4.5\n",
        "Ann,,\nBob,1,2\nCy,2,3\n",
        "Ann,NA,NA\nBob,1,2\nCy,2,3\n",
        "red,small\nblue,large\nred,large\nblue,small\n",
        "S01,ash\nS02,elm\nS03,oak\n",
        "2.5 7 1.5\n4 3.5 2 2.5\n1 2.1 5 3.5\n2 4.2 1 5.5\n",
        "rare,x\n" + "".join(f"{a}{b},{b}{a}\n" for a in "abcdefghijklmnop" for b in "abcdefghijklmnop") + "rare,y\n",
    ],
)
def test_a_first_row_of_data_is_pointed_out(content, saved):
    assert "header=False" in heard(saved(content))[1]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("2019,2020,2021\n" + NUMBERS, ["2019", "2020", "2021"]),
        (",0,1\n0,1,2\n1,0,3\n2,1,1\n", ["0", "1"]),
        (",400.5,401\nA,0.1,0.2\nB,0.3,0.1\nC,0.2,0.2\n", ["400.5", "401"]),
        ("x,y,finished\n1.5,2,finished\n2.5,3,open\n0.5,7,finished\n", ["x", "y", "finished"]),
        ("age,dose,outcome\n34,,Response\n41,3,Stable\n52,2,Stable\n", ["age", "dose", "outcome"]),
        ("respondent_id,a,b\n,2,3\n7,3,1\n8,1,1\n", ["respondent_id", "a", "b"]),
        ("name,Na\nA,1\nB,2\n", ["name", "Na"]),
        ("# of rooms,a,b\n" + NUMBERS, ["# of rooms", "a", "b"]),
    ],
)
def test_clear_names_need_no_word(content, names, saved):
    table = read_table(saved(content))
    assert list(table) == names and len(table) == content.count("\n") - 1


@pytest.mark.parametrize("content", ["2,3,4\n" + NUMBERS, "Q1,Q2,Q3\nHow old?,How tall?,How many?\n" + NUMBERS])
def test_a_stated_header_switches_the_guess_off(content, saved):
    assert "header=1" in heard(saved(content))[1]
    table, said = heard(saved(content), header=1)
    assert len(table) == content.count("\n") - 1 and "header=1" not in said


def test_a_sparse_first_row_can_be_kept(saved):
    rows = "a,1,2\nb,2,3\na,3,1\n"
    assert len(read_table(saved("a,,\n" + rows), header=False)) == 4
    assert "notes=False" in heard(saved("c,,\n" + rows), header=False)[1]
    assert len(read_table(saved("c,,\n" + rows), header=False, notes=False)) == 4
    assert "Line 1: skipped" in heard(saved(",,\n" + rows), header=False)[1]


@pytest.mark.parametrize("rows", [1, 300])
def test_a_remark_shifts_no_name(rows, saved):
    path = saved("a,b,c\n" + "".join(f"{k},2,3,\n" for k in range(rows)) + "777,8,9,check\n888,1,2,\n")
    table, said = heard(path)
    assert table["a"].iloc[-2] == 777 and "drop='V4'" in said


def test_row_names_without_a_heading(saved):
    path = saved("a\tb\nA\t1\t2\nB\t2\t5\n")
    table, said = heard(path)
    assert table["a"].to_dict() == {"A": 1, "B": 2} and "row_names=1" in said
    assert read_table(path, row_names=1).equals(table)
    assert read_table(saved('"a" "b"\n"A" 1 2\n"B" 2 5\n')).equals(table)


@pytest.mark.parametrize("width", [2, 3])
def test_a_note_beside_a_sheet(width, tmp_path):
    cells = pd.DataFrame([[*"abc"[:width]], *np.random.default_rng(0).random((5, width))]).reindex(columns=range(7))
    cells = cells.astype(object)
    cells.iloc[1, 5:] = ["Mean of a", 2.62]
    cells.to_excel(tmp_path / "t.xlsx", header=False, index=False)
    stray = [f"V{width + 1}", f"V{width + 2}"]
    assert f"drop={stray}" in heard(tmp_path / "t.xlsx")[1]
    assert read_table(tmp_path / "t.xlsx", drop=stray).shape == (5, width)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("header", ["a b c", "a,b,c", "a, b, c", "a\tb\tc", "Made on a Monday in May\na b c"])
def test_numpy_names(header, delimiter, tmp_path):
    values = np.random.default_rng(0).normal(size=(3, 3))
    np.savetxt(tmp_path / "t.txt", values, header=header, delimiter=delimiter)
    pd.testing.assert_frame_equal(read_table(tmp_path / "t.txt"), pd.DataFrame(values, columns=list("abc")))


def test_two_comments_that_could_be_the_names(saved):
    path = saved("# a b c\n# m kg s\n1 2 3\n4 5 6\n")
    assert "skip=[2]" in heard(path)[1]
    assert list(read_table(path, skip=[2])) == list("abc") and list(read_table(path, header=2)) == ["m", "kg", "s"]


def test_stray_bytes_stay_in_their_cells(saved):
    table, said = heard(saved(b"name,a\nDa\xeb " + "Sütô,1\n".encode()))
    assert table["name"][0] == "Daë Sütô" and "encoding=" in said
    assert heard(saved("a,b\n1,2\n\x02x,3\n4,5\n"))[0]["a"].tolist() == ["1", "␂x", "4"]


def test_a_plain_title_is_reported_until_it_is_stated(saved):
    path = saved("Tasting\n\na,b,c\n" + NUMBERS)
    table, said = heard(path)
    assert "Line 1 was skipped as a title" in said and "skip=2" in said
    assert read_table(path, skip=2).equals(table) and read_table(path, header=3).equals(table)


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("Q1,Q2,Q3\nNear?,Cheap?,Clean?\n" + ",".join(['"{""ImportId"":""QID""}"'] * 3), ["Q1", "Q2", "Q3"]),
        ("Progress,Finished,Q1\nProgress,Finished,Why?", ["Progress", "Finished", "Q1"]),
        ("Progress,near,cheap\nProgress,How near?,How cheap?", ["Progress", "near", "cheap"]),
        ("V1,V2,Q1\nResponseID,Status,Why?", ["ResponseID", "Status", "Q1"]),
        ("Respondent ID,Rate,\n,Tea,Milk", ["Respondent ID", "Rate - Tea", "Rate - Milk"]),
        ("Respondent ID,Rate,Rank\n,Tea,Milk", ["Respondent ID", "Rate - Tea", "Rank - Milk"]),
        ("id,Near?,Cheap?\n,Response,Response", ["id", "Near?", "Cheap?"]),
    ],
)
def test_a_survey_tools_own_rows_are_header_unless_the_lines_are_listed(top, names, saved):
    path = saved(top + "\n" + NUMBERS)
    lines = list(range(1, top.count("\n") + 2))
    for header in (None, 1):
        table, said = heard(path, header=header, row_names=False)
        assert list(table) == names and table.sum().tolist() == pytest.approx([12, 13.1, 10])
        assert f"header={lines}" in said and "header=[1] " in said
    stated, said = heard(path, header=lines, row_names=False)
    assert stated.equals(table) and "header=" not in said
    for first_only in ([1], [1, 1]):
        assert len(heard(path, header=first_only)[0]) == 3 + len(lines)


@pytest.mark.parametrize("first", ["y,n,y", "left,y,y", "?,?,y", "y,y,y"])
def test_votes_without_names_are_refused_with_the_remedy(first, saved):
    path = saved(first + "\n" + "n,n,y\nn,n,n\n" * 50)
    with pytest.raises(ValueError) as refusal:
        read_table(path)
    assert "header=False" in str(refusal.value)
    assert heard(path, header=False)[0].shape == (101, 3)


@pytest.mark.parametrize(
    "content", ["2000,2001\nhi,\nhi,4\nlo,1\n", "id,0,5\nkg,kg,kg\nNA,1,\n", "@relation x,b\n1,2\n2,5\n"]
)
def test_odd_names_above_an_unlike_row_are_read(content, saved):
    assert list(heard(saved(content), row_names=False)[0]) == content.partition("\n")[0].split(",")


def test_true_names_that_repeat_are_not_taken_for_data(saved):
    said = heard(saved("a,b,a\n" + NUMBERS))[1]
    assert "drop=[3]" in said and "header=" not in said


def test_stated_lines_are_joined(saved):
    path = saved("a,b,c\nkg,m,s\n" + NUMBERS)
    assert list(read_table(path, header=[1, 2])) == ["a - kg", "b - m", "c - s"]
    assert "must follow each other" in heard(path, header=[1, 3])[1]


def test_a_word_that_recurs_far_down_is_no_name(saved):
    path = saved("refused,unsure,2\n" + NUMBERS * 500 + "refused,1,1\n1,unsure,1\n")
    table, said = heard(path)
    assert table is None or "looks like the rows below" in said
    assert "header=False" in said
