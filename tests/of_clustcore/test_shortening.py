"""A shortened question keeps its subject."""

from itertools import product

import numpy as np
import pytest

from clustcore.base.shortening import captions, shortened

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


TOPICS = ["price", "taste", "colour"]
TIMES = ["winter", "summer"]
TEMPLATES = [
    "Thinking about all the times that you came to one of our shops, how did you like the {} in {}",
    "{} in {} is something that matters a great deal to me when I buy things for my family",
    "How would you judge the {} of what your neighbours grow in their gardens: when you walk past them in {} (on foot)",
    "How would you judge the {} of what your neighbours grow in their gardens when you walk past them in {} at night",
    "How much do you care about the {} of food when you shop? [When I buy for my family in {} at the market]",
    "Part two - How much do you care about the {} of the food that you buy? - In the {} - At the weekly market",
    "customer_account_rolling_average_of_{}_transactions_in_the_last_{}_excluding_refunds",
    "customer.account.rolling.average.of.{}.transactions.in.the.last.{}.excluding.refunds",
    "howsatisfiedwereyouoverallwiththe{}oftheproductduringthelast{}beforetheinterview",
    "Wie zufrieden sind Sie insgesamt mit dem {} der Kinderbetreuungseinrichtung, wenn Sie an den {} denken?",
]


@pytest.mark.parametrize("most", [36, 48])
@pytest.mark.parametrize("template", TEMPLATES)
def test_crossed_names_keep_both_of_their_differences(template, most):
    pairs = list(product(TOPICS, TIMES))
    for (topic, time), short in zip(pairs, shortened([template.format(*pair) for pair in pairs], most)):
        assert topic in short and time in short and len(short) <= most, short


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        (
            "CustomerAccountRollingAverageOf{}TransactionsInTheLast{}DaysExcludingRefunds",
            ["Card", "Cash"],
            ["30", "90"],
        ),
        (
            "過去一年間に利用した当店の{}について伺いますが全体として{}にどの程度満足していますか一つ選んでください",
            ["売店", "食堂"],
            ["価格", "品質"],
        ),
        ("Now think of block {} of the long series. How sure were you in trial {} of that task?", "123", "123"),
    ],
)
def test_differences_are_found_without_blanks_and_between_like_words(template, first, second):
    pairs = list(product(first, second))
    for (a, b), short in zip(pairs, shortened([template.format(*pair) for pair in pairs], 30)):
        assert b in short.partition(a)[2] and len(short) <= 30, short


def test_a_stem_is_told_by_a_filler_if_nothing_else_differs():
    stems = [f"How often in the last twelve months {who} felt like this" for who in ("have you", "have they")]
    names = [f"{stem}: {item}" for stem in stems for item in ("tired without any good reason", "nervous all day long")]
    assert [("you" in short, "they" in short) for short in shortened(names)] == [(True, False)] * 2 + [
        (False, True)
    ] * 2


@pytest.mark.parametrize("seed", range(20))
def test_sentences_fit_and_need_no_number(seed):
    rng = np.random.default_rng(seed)
    words = ["".join(rng.choice(list("abcdefg"), rng.integers(2, 9))) for _ in range(200)]
    stems, items = ([" ".join(rng.choice(words, rng.integers(3, 14))) for _ in range(count)] for count in (4, 15))
    separator = rng.choice([" ", " - ", ": ", " ["])
    short = shortened([stem + separator + item for stem in stems for item in items])
    assert len(set(short)) == 60 and max(map(len, short)) <= 40
    assert not any(text.endswith("]") for text in short)


def test_only_names_that_look_the_same_are_numbered():
    assert shortened(["a b", "a  b", "a b", "c\x1b"]) == ["a b [1]", "a b [2]", "a b [1]", "c\\x1b"]


def test_a_caption_has_the_name_and_what_is_its_own_in_the_wording():
    wording = [f"{STEM} - The courts", f"{STEM} - The press", "", "age", "Total", "Total"]
    courts, press, *others = captions(["q1", "q2", "q3", "age", "a", "b"], wording, 40)
    assert courts.startswith("q1: ") and courts.endswith("The courts") and len(courts) <= 40
    assert press.startswith("q2: ") and press.endswith("The press")
    assert others == ["q3", "age", "a: Total", "b: Total"]
