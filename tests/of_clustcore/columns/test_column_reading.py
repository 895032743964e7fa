"""The reading of columns, against the numbers that the tables were made from."""

import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from clustcore.base.advice import Cause, Caution, Refusal
from clustcore.columns.doubts import on_codes
from clustcore.columns.missing_codes import high_codes, low_codes
from clustcore.columns.numeric import Ranges
from clustcore.columns.reading import Reading, columns_frame, new_values, read_columns, reading_summary
from clustcore.tables.raw import matrix_of

FIVE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
N = 300


def ratings(q=4, points=5, seed=0):
    """Related items, coded from 1."""
    rng = np.random.default_rng(seed)
    opinions = 0.8 * rng.normal(size=(N, 1)) + 0.6 * rng.normal(size=(N, q))
    return pd.DataFrame(np.digitize(opinions, np.linspace(-1.2, 1.2, points - 1)) + 1).add_prefix("q")


def worded(codes, levels=FIVE):
    return codes.map(dict(enumerate(levels, 1)).get)


def read(frame, kinds=None, **options):
    """Also checks that the table is unchanged, and that stored readings give its rows the same values again."""
    before = frame.copy(deep=True)
    found = read_columns(frame, kinds, **options)
    pd.testing.assert_frame_equal(frame, before)
    stored = pickle.dumps([asdict(found.readings[j]) for j in found.used])
    assert b"clustcore" not in stored
    readings = [Reading(**fields) for fields in pickle.loads(stored)]
    if "rows" not in options:
        assert_array_equal(new_values(frame.iloc[:, found.used], readings), found.values)
    assert found.values.flags.f_contiguous
    return found


def one(values, kind=None, name="x1", **attrs):
    frame = pd.DataFrame({name: values})
    frame.attrs = {key: {name: value} for key, value in attrs.items()}
    found = read(frame, None if kind is None else {name: kind})
    return found.readings[0], found.values.ravel(), found.cautions


def summary(found):
    return reading_summary(columns_frame(found.names, found.readings))


def test_a_clean_table_hears_nothing():
    codes = ratings()
    found = read(codes.assign(flag=codes.q0 > 2, dummy=(codes.q1 > 2) + 0, share=codes.q0 / 4 - 0.25, c=[*"abc"] * 100))
    assert [reading.kind for reading in found.readings[3:]] == ["number", "yes/no", "yes/no", "number", "category"]
    assert found.cautions == summary(found) == []


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_battery_has_one_scale_whatever_a_column_lacks_or_how_it_is_spelled(dtype):
    codes = ratings().assign(q1=lambda t: t.q1.clip(4), q2=lambda t: t.q2.replace(3, 2))
    table = worded(codes).assign(
        q3=lambda t: t.q3.mask(t.index % 3 == 0, " " + t.q3.str.upper().str.replace(" ", "  "))
    )
    table.loc[:9, "q0"] = "Don't know"
    found = read(table.astype(dtype))
    assert_array_equal(found.values, codes.mask(table == "Don't know"))
    assert {reading.levels for reading in found.readings} == {tuple(FIVE)}
    assert found.cautions == []
    assert summary(found) == ["Read as: rating in words (4 columns).", "Counted as missing: \"Don't know\" (in 'q0')."]


def test_columns_that_each_lack_a_level_are_one_battery():
    codes = ratings(2).assign(q0=lambda t: t.q0.clip(2), q1=lambda t: t.q1.clip(upper=4))
    assert_array_equal(read(worded(codes)).values, codes)


def test_a_slip_in_a_battery_is_missing_with_a_caution():
    table = worded(ratings())
    table.loc[5, "q1"] = "see my letter"
    found = read(table)
    assert_array_equal(found.values, ratings().mask(table == "see my letter"))
    assert [(advice.columns, advice.examples) for advice in found.cautions] == [(("q1",), ("see my letter",))]


def test_unknown_shared_levels_get_an_order_whose_remedy_silences_it():
    levels = ["mo", "ka", "zu", "bi", "re"]
    table = worded(ratings(6), levels).mask(ratings(6, seed=1) == 5, "Refused")
    found = read(table)
    (advice,) = found.cautions
    assert list(advice.examples) in (levels, levels[::-1])
    again = read(table, advice.remedy[0].value)
    assert again.cautions == []
    assert_array_equal(again.values, found.values)


def test_categories_keep_their_non_answers_and_their_genotypes():
    assert one(["North", "north ", "North", "South", "Refused"] * 9)[0].levels == ("North", "Refused", "South")
    assert set(one(["AA", "Aa", "aa"] * 9)[0].levels) == {"AA", "Aa", "aa"}
    assert one(pd.Categorical([1, 2, 3] * 9))[0].kind == "category"


def test_not_sure_is_a_level_only_where_the_others_grade_it():
    assert one(["Very unsure", "Not sure", "Sure", "Very sure"] * 3)[0].missing == ()
    assert one(["Disagree", "Not sure", "Agree"] * 3)[0].missing == ("Not sure",)


def test_yes_and_no():
    reading, values, _ = one(["Yes", "no", "Don't know", "No", None] * 5)
    assert reading.kind == "yes/no"
    assert_array_equal(values[:5], [1, 0, np.nan, 0, np.nan])


def test_an_ordered_categorical_keeps_its_order_and_unseen_levels_without_its_non_answers():
    column = pd.Categorical(["c", "Refused", "a"] * 3, ["c", "Refused", "b", "a"], ordered=True)
    assert_array_equal(one(column)[1][:3], [1, np.nan, 3])


@pytest.mark.parametrize(
    ("labels", "kind", "expected"),
    [
        (dict(enumerate([*FIVE[::-1], "Don't know"], 1)), "rating", [1, 2, 3, 4, 5, np.nan]),
        ({1: FIVE[0], 2: FIVE[1], 3: FIVE[3], 4: FIVE[4], 5: FIVE[2], 6: "Refused"}, "rating", [1, 2, 4, 5, 3, np.nan]),
        ({1: "cold", 6: "hot"}, "rating", [1, 2, 3, 4, 5, 6]),
        ({6: "Refused"}, "number", [1, 2, 3, 4, 5, np.nan]),
        (dict(enumerate("uvwxyz", 1)), "category", [0, 1, 2, 3, 4, 5]),
    ],
)
def test_labelled_codes(labels, kind, expected):
    reading, values, cautions = one([1.0, 2, 3, 4, 5, 6] * 5, value_labels=labels, labels="How is it?")
    assert (reading.kind, reading.label, cautions) == (kind, "How is it?", [])
    assert_array_equal(values[:6], expected)


def test_labelled_yes_and_no_also_come_as_their_labels():
    reading, values, _ = one([1, 2, 9] * 5, value_labels={1: "Yes", 2: "No", 9: "Refused"})
    assert_array_equal(values[:3], [1, 0, np.nan])
    assert_array_equal(new_values(pd.DataFrame({"x1": ["Yes", "No", "Refused"]}), [reading]).ravel(), values[:3])


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["$1,200", "$950.50", "-$3.50", "Don't know"], [1200, 950.5, -3.5, np.nan]),
        (["12,5 %", "7 %", "−0,25 %"], [12.5, 7, -0.25]),
        (["1.200,50 €", "3,10 €", "1.000.000 €"], [1200.5, 3.1, 1e6]),
        (["($1,200)", "$950", "(3.50)"], [-1200, 950, -3.5]),
        (["115 kg", "70,5 KG", "80kg", "64"], [115, 70.5, 80, 64]),
        (["5 €", "7 EUR", "9"], [5, 7, 9]),
        (["0,125", "1,250", "2"], [0.125, 1.25, 2]),
    ],
)
def test_numbers_as_text(texts, numbers):
    reading, values, cautions = one(texts * 4)
    assert (reading.kind, cautions) == ("number", [])
    assert_array_equal(values, numbers * 4)


def test_a_reason_cites_a_value_that_is_bad():
    assert "'<5'" in one([*map(str, range(10, 60)), "<5"] * 3)[0].reason


def ticks(seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((N, 3)) < [0.3, 0.95, 0.5]).add_prefix("t")


@pytest.mark.parametrize("marks", [["Cats", "Dogs", "Don't know"], [1, 1, 1], [1, 2, 3], [True] * 3])
def test_a_tick_boxs_blank_means_no(marks):
    truth = ticks().iloc[:, [1, 0, 2]]
    table = pd.DataFrame({name: truth[name].map({True: mark}) for name, mark in zip(truth, marks)})
    assert_array_equal(read(table).values, truth)


@pytest.mark.parametrize(("value", "filled"), [("I consent", 0.95), (1, 0.95), (2024, 0.5), (0, 0.5), ("No", 0.5)])
def test_a_constant_with_holes_is_no_tick_box(value, filled):
    column = pd.Series(value, index=range(N)).where(np.arange(N) < filled * N)
    assert one(column)[0].reason == "constant"
    assert_array_equal(one(column, tick_boxes="an option")[1], column.notna())


def test_those_who_left_did_not_say_no():
    truth = pd.concat([ticks(), ratings()], axis=1).astype(float)
    truth.iloc[:40] = np.nan
    table = truth.mask(truth == 0).assign(consent=np.where(truth.q0.isna(), None, "Given"))
    found = read(table)
    assert_array_equal(found.values, truth)
    assert found.readings[-1].reason == "constant"
    assert_array_equal(new_values(table[["t0"]], found.readings[:1], whole=table), truth[["t0"]])


@pytest.mark.parametrize("name", ["id", "RespId", "respondentid", "Case No.", "customer_code", "...1"])
def test_identifiers(name):
    numbers = np.random.default_rng(0).permutation(9000)[:50]
    assert one(numbers, name=name)[0].cause == "IDENTIFIER"
    assert_array_equal(one(numbers, "number", name=name)[1], numbers)


@pytest.mark.parametrize(("name", "first"), [("year", 1990), ("t", 1871), ("age", 18)])
def test_years_are_no_row_numbers(name, first):
    assert one(np.arange(first, first + 30), name=name)[0].kind == "number"


@pytest.mark.parametrize("declared", [{"dates": "%tm"}, {"tool_fields": "Qualtrics"}])
def test_what_a_file_declares_is_left_out_unless_it_is_asked_for(declared):
    assert one(ratings().q0, **declared)[0].kind == "left out"
    assert_array_equal(one(ratings().q0, "number", **declared)[1], ratings().q0)


def test_only_some_rows_count_in_judging():
    table = pd.DataFrame({"a": ["odd", *FIVE], "b": [5.0, 1, 1, 1, 1, 1]})
    found = read(table, rows=np.arange(6) > 0)
    assert [reading.kind for reading in found.readings] == ["rating", "left out"]
    assert_array_equal(found.values.ravel(), [np.nan, 1, 2, 3, 4, 5])


def test_the_first_rows_hide_no_code():
    rng = np.random.default_rng(0)
    scales = [range(1, 10), range(1, 6), range(-3, 4), [-1, 1], range(100), range(18, 70), range(-5, 2)]
    columns = [rng.choice([*scale] * 4 + codes, N) for scale in scales for codes in ([], [9], [-9], [-1], [99, 98])]
    values = np.column_stack(columns).astype(float)
    cautions = on_codes(Ranges.of(values), range(len(columns)), np.ones(len(columns), dtype=bool))
    expected = {(j, code) for j, column in enumerate(values.T) for code in low_codes(column) + high_codes(column)}
    assert len(expected) > 10
    assert {(j, advice.examples[0]) for advice in cautions for j in advice.columns} == expected


@pytest.mark.parametrize(
    ("cells", "kind", "expected"),
    [
        ([30, 10, 20], "category", [2, 0, 1]),
        (["Agree", "Disagree", "Neutral"], "category", [0, 1, 2]),
        ([30, 10, 20], [20, 30, 10], [2, 3, 1]),
        (["b", "A ", "Refused"], ["a ", "A", "b"], [3, 2, np.nan]),
        (["010", "020", "300"], "number", [10, 20, 300]),
        (pd.Categorical([30, 10, 20]), "rating", [30, 10, 20]),
        ([1, 2, 1], "yes/no", [0, 1, 0]),
        ([7, None, 7], "yes/no", [1, 0, 1]),
    ],
)
def test_the_user_has_the_last_word(cells, kind, expected):
    reading, values, cautions = one(pd.concat([pd.Series(cells)] * 3, ignore_index=True), kind)
    assert (reading.kind, cautions) == (kind if isinstance(kind, str) else "rating", [])
    assert_array_equal(values, expected * 3)


def test_a_level_that_the_list_lacks_is_missing_with_a_caution():
    _, values, (advice,) = one([*"abc"] * 3, ["b", "a"])
    assert_array_equal(values[:3], [2, 1, np.nan])
    assert (advice.cause, advice.examples) == (Cause.UNREAD_CELLS, ("c",))


def test_listed_levels_may_be_value_labels():
    _, values, cautions = one([1, 2, 3, 4] * 3, ["c", "a", "b"], value_labels={1: "a", 2: "b", 3: "c", 4: "Refused"})
    assert_array_equal(values[:4], [2, 3, 1, np.nan])
    assert cautions == []


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        (["a"], "must be a dict"),
        ({"b": "drop"}, "names 'b', not among"),
        ({"a": "ordinal"}, "Give one of 'number'"),
        ({"a": {"u", "v"}}, "list of levels"),
        ({"a": ["u", "u"]}, "'u' twice"),
        ({"a": ["p", "q"]}, "none of them"),
        ({"a": "rating"}, "no known scale"),
        ({"a": "number"}, "no number"),
        ({"a": "yes/no"}, "one yes and one no"),
        ({"day": "number"}, "holds dates"),
    ],
)
def test_bad_kinds(kinds, message):
    with pytest.raises(Refusal, match=message):
        read_columns(pd.DataFrame({"a": [*"uvw"] * 3, "day": pd.date_range("2020", periods=9)}), kinds)


def test_new_rows_in_another_form():
    readings = [one(FIVE[1:] * 3)[0], one(["x", None] * 9)[0], one(["Yes", "No"] * 9)[0], one([0, 1] * 9)[0]]
    new = pd.DataFrame({"a": [FIVE[0], "Refused"], "b": np.nan, "c": [False, True], "d": ["no", "1"]})
    lowest = readings[0].numbers[0] - 1
    assert_array_equal(new_values(new, readings), [[lowest, 0, 0, 0], [np.nan, 0, 1, 1]])


def test_new_rows_with_codes_for_words():
    reading = one(FIVE * 3)[0]
    new = pd.DataFrame({"a": [5, 2]})
    with pytest.warns(Caution, match="numbers in 'a', where the fit had words"):
        assert_array_equal(new_values(new, [reading]).ravel(), [5, 2])
    new.attrs["value_labels"] = {"a": dict(enumerate(FIVE[::-1], 1))}
    assert_array_equal(new_values(new, [reading]).ravel(), [1, 4])


@pytest.mark.parametrize("fitted", [["5.12", "3.5"], [5.12, 3.5], FIVE])
def test_new_rows_that_cannot_be_read(fitted):
    with pytest.warns(Caution, match="in 'a', such as '5,12'"):
        assert np.isnan(new_values(pd.DataFrame({"a": ["5,12", None]}), [one(fitted * 3)[0]])).all()


def test_declared_fields_prevail_over_names():
    frame = ratings().set_axis(["ResponseId", "Progress", "Status", "Finished"], axis=1)
    frame.attrs = {"tool_fields": dict.fromkeys(["ResponseId", "Progress"], "Qualtrics")}
    assert read(frame).used.tolist() == [2, 3]
    assert read(frame.rename(columns=str.lower)).used.tolist() == [2, 3]
    frame.attrs = {"tool_fields": {}}
    assert len(read(frame).used) == 4


def test_value_labels_whose_codes_became_text():
    frame = ratings(1).replace(3, 8)
    frame.attrs = {"value_labels": {"q0": {str(code): text for code, text in [*enumerate(FIVE, 1), (8, "Refused")]}}}
    assert_array_equal(read(frame).values, frame.replace(8, np.nan))


@pytest.mark.parametrize(
    "levels",
    [
        "nie|ein- oder zweimal|manchmal|oft|sehr oft oder ständig",
        "jamais|une ou deux fois|parfois|souvent|toujours",
        "nunca|una o dos veces|a veces|a menudo|siempre",
        "trifft gar nicht zu|trifft manchmal zu|trifft eher zu|trifft zu|trifft sehr zu",
        "I strongly disagree|I somewhat disagree|I am neutral about it|I somewhat agree|I strongly agree",
        "Not at all true|Sometimes true|Fairly true|True|Very true",
        "Strongly disagree|Disagree|Neither Agree/Disagree|Agree|Strongly agree",
        "1 \u2012 Cold|2|3 \u2012 Tepid|4|5 \u2012 Hot",
    ],
)
def test_one_column_in_words_gives_its_numbers(levels):
    codes = ratings(1)
    found = read(worded(codes, levels.split("|")))
    assert_array_equal(found.values, codes)
    assert not found.cautions


def test_notes_below_every_column_are_missing():
    codes = ratings()
    codes.loc[codes["q0"] == 1, "q0"] = 2
    codes.loc[1:, "q1"] = codes["q1"].clip(lower=2)
    codes.loc[0, "q1"] = 1
    notes = pd.DataFrame({name: [f"Item {name}", str(40 + j)] for j, name in enumerate(codes)})
    found = read(pd.concat([worded(codes), notes], ignore_index=True))
    assert_array_equal(found.values[:N], codes)
    assert np.isnan(found.values[N:]).all()
    assert [advice.cause for advice in found.cautions] == [Cause.UNREAD_CELLS]


def test_statements_score_their_points():
    points = ratings(points=4) - 1
    frame = points.apply(lambda item: item.map(lambda k: f"{k}. I think of {item.name} as {'wxyz'[k]} does."))
    frame.loc[(points["q0"] == 1) & (points.index % 2 == 0), "q0"] = "1b. I think of other things."
    assert_array_equal(read(frame).values, points)
    assert read(frame[["q1"]]).readings[0].kind == "category"
    assert (
        read(worded(points + 1, ["0. None", "1. Catholic", "2. Jewish", "3. Muslim"])[:15]).readings[0].kind
        == "category"
    )


def test_a_level_that_spoils_a_rating_is_named():
    codes = ratings()
    frame = worded(codes)
    frame["q3"] = frame["q3"].replace("Agree", "Agreee")
    (advice,) = read(frame).cautions
    assert (advice.columns, advice.examples) == (("q3",), ("Agreee",))
    found = read(frame, {"q3": [*FIVE[:3], "Agreee", FIVE[4]]})
    assert_array_equal(found.values, codes)
    assert not found.cautions


def spoiled(table, extras, share=0.1):
    draws = np.random.default_rng(1).random(table.shape)
    for k, extra in enumerate(extras):
        table = table.mask((k * share <= draws) & (draws < (k + 1) * share), extra)
    return table


@pytest.mark.parametrize("q", [1, 6])
@pytest.mark.parametrize("levels", [FIVE, [*FIVE[:2], *FIVE[3:]], ["1 = Low", "2", "3", "4", "5 = High"]])
@pytest.mark.parametrize(
    "extras", [["-99"], ["99"], ["#NULL!"], ["."], ["Did not use"], ["Seen but unanswered"], ["-9", "Left early"]]
)
def test_extra_levels_beside_a_whole_scale_are_missing(q, levels, extras):
    codes = ratings(q, len(levels))
    table = spoiled(worded(codes, levels), extras)
    found = read(table)
    assert_array_equal(found.values, codes.mask(table.isin(extras)))
    (advice,) = found.cautions
    assert set(advice.examples) == set(extras)


def test_two_unknown_words_beside_a_whole_scale_are_missing():
    table = spoiled(worded(ratings(6)), ["Did not use", "Left early"])
    assert_array_equal(read(table).values, ratings(6).where(table.isin(FIVE)))


@pytest.mark.parametrize(
    "levels", [[*FIVE[:2], "Meh", *FIVE[3:]], ["Never", "Rarely", "Sometimes", "Often", "Zealously"]]
)
def test_an_unknown_midpoint_or_end_stays_a_level(levels):
    assert read(worded(ratings(6), levels)).readings[0].levels in (tuple(levels), tuple(levels[::-1]))


def labelled(table, names, labels=("North", "South", "East", "West", "Centre")):
    table.attrs = {"value_labels": {name: dict(enumerate(labels, 1)) for name in names}}
    return table


@pytest.mark.parametrize("q", [1, 2, 3])
def test_labelled_codes_without_an_order_are_a_category(q):
    rng = np.random.default_rng(0)
    born = rng.integers(1, 6, (N, 1))
    table = pd.DataFrame(np.where(rng.random((N, q)) < 0.6, born, rng.integers(1, 6, (N, q)))).add_prefix("r")
    table = labelled(table.assign(pay=np.array([0, 2, -1, 3, 0, 1])[born[:, 0]] + rng.normal(size=N)), table)
    found = read(table)
    assert [reading.kind for reading in found.readings] == ["category"] * q + ["number"]
    assert_array_equal(found.values[:, 0], table.r0 - 1)
    assert_array_equal(read(table, {"r0": "number"}).values[:, 0], table.r0)


@pytest.mark.parametrize(("q", "kind"), [(1, "number"), (4, "rating")])
def test_labelled_codes_keep_an_order_that_the_data_bears_out(q, kind):
    found = read(labelled(ratings(), ratings().columns[:q]))
    assert found.readings[0].kind == kind
    assert_array_equal(found.values, ratings())


@pytest.mark.parametrize("foreign", [["a"], "text", 3, {"q0": ["x"]}, {"q0": np.arange(3)}])
@pytest.mark.parametrize("key", ["labels", "value_labels", "dates", "tool_fields", "tick_boxes"])
def test_foreign_attrs_are_ignored(key, foreign):
    table = ratings()
    matrix = table.corr()
    table.attrs = matrix.attrs = {key: foreign}
    assert_array_equal(new_values(table, read_columns(table).readings), ratings())
    assert len(matrix_of(matrix, matrix, ())[0].names) == 4


@pytest.mark.parametrize("texts", [["$100", "€200", "¥9000"], ["5%", "0.07", "12%"]])
def test_mixed_units(texts):
    (advice,) = one(texts * 4)[2]
    assert "different units" in str(advice)
    assert not one(texts * 4, "number")[2]


@pytest.mark.parametrize("texts", [["115 kg", "70 lb", "80 kg"], ["(1)", "(2)", "(3)"], ["3G", "4G", "5G"]])
def test_texts_that_only_look_like_amounts(texts):
    assert one(texts * 4)[0].kind == "category"


@pytest.mark.parametrize(
    ("fitted", "new"),
    [(["3,500", "12,000"], "3.500"), (["3,5", "1,25"], "3.500"), (["$5", "$7"], "€5"), (["5%", "7%"], "0.07")],
)
def test_new_numbers_in_another_notation(fitted, new):
    reading = one(fitted * 3)[0]
    new_values(pd.DataFrame({"a": [fitted[0], "12", None]}), [reading])
    with pytest.warns(Caution, match=f"another unit or decimal mark .* such as '{new}'"):
        new_values(pd.DataFrame({"a": [fitted[0], new]}), [reading])


def test_four_points_without_a_middle():
    levels = ["Never", "Rarely", "Often", "Always"]
    assert_array_equal(read(worded(ratings(points=4), levels)).values, ratings(points=4))


def test_yes_and_no_with_their_initials():
    assert_array_equal(one(["Yes", "No", "yes", "Y", "N"] * 3)[1], [1, 0, 1, 1, 0] * 3)


@pytest.mark.parametrize(
    "cells", [[20210228, 20201231, 19990101], ["Feb-2019", "March 2020", "déc. 19"], ["2019Q1", "Q2 2020", "02/2019"]]
)
def test_compact_dates_and_months(cells):
    assert one(cells * 4)[0].cause == "DATES"


def test_no_dates():
    assert one([20210229, 20201231, 19990101] * 4)[0].kind == "number"
    assert one(["Market 12", "Junior 10", "Decile 10"] * 4)[0].kind == "category"


def test_a_forms_status_holds_only_its_codes():
    table = ratings().set_axis(["redcap_x", "task_complete", "intake_complete", "exit_complete"], axis=1)
    table["intake_complete"] %= 3
    table["exit_complete"] = ["Complete", "Unverified", None] * 100
    assert read(table).used.tolist() == [1]


def test_a_refusal_names_the_kind_in_words():
    with pytest.raises(Refusal, match="has 'yes/no' for"):
        one(["M", "F"] * 5, "yes/no")
