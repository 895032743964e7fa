"""A shortened question keeps its subject."""

import pytest

from clustcore.base.shortening import shortened

STEM = "Please indicate how much you trust each of the following institutions in your country."
QUESTIONS = {
    "Do you consider yourself to be a supporter of the local football club?": ["supporter", "football"],
    "Do you consider yourself to be a supporter of the national cricket team?": ["cricket"],
    "Have you ever been arrested by the police?": ["arrested", "police"],
    "I do not feel comfortable when I am around other people": ["not", "comfortable"],
    "Would you be willing to pay $1,500 for it?": ["$1,500"],
    f"{STEM} - The courts": ["trust", "The courts"],
    f"{STEM} - The press": ["trust", "The press"],
    "Have you ever been late with your monthly rent?=Yes": ["late", "rent?=Yes"],
    "Have you ever been late with your monthly rent?=No": ["late", "rent?=No"],
}


@pytest.mark.parametrize("most", [32, 40])
def test_questions_keep_their_subject(most):
    for short, words in zip(shortened(QUESTIONS, most), QUESTIONS.values()):
        assert len(short) <= most
        assert all(word in short for word in words), short


def test_a_separator_is_not_repeated():
    assert all(short.count("=") == 1 for short in shortened(QUESTIONS, 36)[-2:])


def test_a_code_keeps_both_ends():
    assert shortened(["x" * 30 + "y" * 30], 20) == ["x" * 10 + "…" + "y" * 9]
