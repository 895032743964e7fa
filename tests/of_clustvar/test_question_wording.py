"""The wording of the questions, in what `cluster` prints and draws."""

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustcore.base.name_words import width
from clustcore.results.display import WIDTH
from clustvar import cluster

STEM = "How much do you agree with each of the following statements about your working week?"


def survey(sizes, wording):
    table = pd.DataFrame(planted(np.random.default_rng(0), 300, sizes, 0.6, signs=True)[0]).add_prefix("q")
    table.attrs["labels"] = {name: wording(j) for j, name in enumerate(table)}
    return table


def line_of(name, found):
    (line,) = (line for line in str(found).splitlines() if line.strip().startswith((f"{name}:", f"{name} (rev")))
    return line


def test_each_member_has_a_line_under_the_stem_of_its_group():
    found = cluster(survey([4, 4], lambda j: f"{STEM} - I like task {j}"))
    assert str(found).count(STEM) == 2
    for j, sign in enumerate(found.to_frame()["sign"]):
        line = line_of(f"q{j}", found)
        assert line.endswith(f" I like task {j}") and ("reversed" in line) == (sign < 0)


@pytest.mark.parametrize("filler", ["and so on and so forth ", "これは長い質問の一部です"])
def test_long_wording_keeps_its_difference_within_the_width(filler):
    found = cluster(survey([4, 4], lambda j: f"{filler * 6} topic{j} {filler * 6}"))
    for j in range(8):
        line = line_of(f"q{j}", found)
        assert f"topic{j}" in line and width(line) <= WIDTH


def test_many_items_are_named_without_a_line_each():
    printed = str(cluster(survey([10] * 20, lambda j: f"I like task {j}")))
    assert printed.count("I like task") == 120 and printed.count("Also: ") == 20


def test_long_names_are_their_own_wording():
    table = survey([4, 4], str).set_axis([f"{STEM} [I like task {j}]" for j in range(8)], axis=1)
    table.attrs.clear()
    lines = [line.strip().removesuffix(" (reversed)") for line in str(cluster(table)).splitlines()]
    assert all(f"I like task {j}" in lines for j in range(8))


def test_figures_put_each_wording_beside_its_own_name_as_text():
    table = survey([3, 5], lambda j: f"{STEM} - ${j}^$\x07")
    found = cluster(table)
    for ax in (found.plot(), found.heatmap().axes[0]):
        ax.figure.canvas.draw()
        shown = dict(label.get_text().split(": ", 1) for label in ax.get_yticklabels())
        assert all(shown[f"q{j}"].endswith(f"${j}^$\\x07") for j in range(8))
    assert {label.get_text() for label in ax.get_xticklabels()} == set(table)
