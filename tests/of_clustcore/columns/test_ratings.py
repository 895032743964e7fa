"""Scales as surveys word them, from low to high. They are model-labelled, and written from memory."""

# ruff: noqa: E501

import os
import random
from itertools import combinations

import pytest

from clustcore.base.advice import Refusal
from clustcore.columns.ratings import is_non_answer, non_answers, rating_values, yes_no_values


def rows(text):
    return [line.split("|") for line in text.strip().splitlines()]


WORDED = rows("""
Strongly disagree|Disagree|Somewhat disagree|Neither agree nor disagree|Somewhat agree|Agree|Strongly agree
Strongly disagree|Somewhat disagree|Neither agree nor disagree|Somewhat agree|Strongly agree
Disagree strongly|Disagree a little|Neutral; no opinion|Agree a little|Agree strongly
Disagree strongly|Disagree moderately|Disagree a little|Neither agree nor disagree|Agree a little|Agree moderately|Agree strongly
Totally disagree|Tend to disagree|Tend to agree|Totally agree
Definitely disagree|Slightly disagree|Slightly agree|Definitely agree
Very strongly disagree|Strongly disagree|Mildly disagree|Neutral|Mildly agree|Strongly agree|Very strongly agree
I completely disagree|I mostly disagree|I neither agree nor disagree|I mostly agree|I completely agree
Do not agree at all|Do not agree|Agree|Agree completely
Strongly Disagree|Disagree|Undecided|Agree|Strongly Agree
Strongly oppose|Somewhat oppose|Neither support nor oppose|Somewhat support|Strongly support
Strongly disapprove|Disapprove|Approve|Strongly approve
Dislike a great deal|Dislike a moderate amount|Dislike a little|Neither like nor dislike|Like a little|Like a moderate amount|Like a great deal
Dislike extremely|Dislike very much|Dislike moderately|Dislike slightly|Neither like nor dislike|Like slightly|Like moderately|Like very much|Like extremely
Extremely dissatisfied|Moderately dissatisfied|Slightly dissatisfied|Neither satisfied nor dissatisfied|Slightly satisfied|Moderately satisfied|Extremely satisfied
Very unsatisfied|Unsatisfied|Neutral|Satisfied|Very satisfied
Not at all satisfied|Not very satisfied|Fairly satisfied|Very satisfied
Very unlikely|Unlikely|Neither likely nor unlikely|Likely|Very likely
Not at all likely|Not so likely|Somewhat likely|Very likely|Extremely likely
Definitely not|Probably not|Might or might not|Probably yes|Definitely yes
Definitely not|Probably not|Possibly|Probably|Very probably|Definitely
Definitely would not buy|Probably would not buy|Probably would buy|Definitely would buy
Definitely false|Mostly false|Mostly true|Definitely true
Impossible|Unlikely|Possible|Likely|Certain
No|Maybe|Yes
No|Yes, to some extent|Yes, definitely
No, never|Yes, sometimes|Yes, often
No, not limited at all|Yes, limited a little|Yes, limited a lot
Very Inaccurate|Moderately Inaccurate|Neither Accurate Nor Inaccurate|Moderately Accurate|Very Accurate
Extremely uncharacteristic of me|Somewhat uncharacteristic of me|Uncertain|Somewhat characteristic of me|Extremely characteristic of me
Very untrue of me|Untrue of me|Somewhat untrue of me|Neutral|Somewhat true of me|True of me|Very true of me
Not at all true|Hardly true|Moderately true|Exactly true
Not true|Somewhat true|Certainly true
Never or very rarely true|Rarely true|Sometimes true|Often true|Very often or always true
Not like me at all|Not like me|A little like me|Somewhat like me|Like me|Very much like me
Not like me at all|Not much like me|Somewhat like me|Mostly like me|Very much like me
Very much unlike me|Somewhat unlike me|Neutral|Somewhat like me|Very much like me
Does not describe me|Describes me slightly well|Describes me moderately well|Describes me very well|Describes me extremely well
Not at all important|Slightly important|Moderately important|Very important|Extremely important
Not important at all|Not very important|Rather important|Very important
Unimportant|Slightly important|Moderately important|Important|Very important
Not at all familiar|Slightly familiar|Somewhat familiar|Moderately familiar|Extremely familiar
Not confident at all|Slightly confident|Somewhat confident|Fairly confident|Completely confident
Not at all interested|Hardly interested|Quite interested|Very interested
Not too happy|Pretty happy|Very happy
Not well at all|Slightly well|Moderately well|Very well|Extremely well
Not difficult at all|Somewhat difficult|Very difficult|Extremely difficult
Very difficult|Difficult|Neither easy nor difficult|Easy|Very easy
Very unfair|Unfair|Neutral|Fair|Very fair
Very uncertain|Uncertain|Certain|Very certain
Totally inappropriate|Inappropriate|Neutral|Appropriate|Totally appropriate
Extremely negative|Somewhat negative|Neither positive nor negative|Somewhat positive|Extremely positive
Extremely liberal|Liberal|Slightly liberal|Moderate|Slightly conservative|Conservative|Extremely conservative
Not at all|A little bit|Moderately|Quite a bit|Extremely
Very slightly or not at all|A little|Moderately|Quite a bit|Extremely
Not at all|A little|Somewhat|Quite a bit|Very much
Not at all|Somewhat|Moderately so|Very much so
None at all|A little|A moderate amount|A lot|A great deal
None at all|Not very much|Quite a lot|A great deal
Hardly any|Only some|A great deal
Not at all|Very little|Somewhat|To a great extent
To a very small extent|To a small extent|Somewhat|To a large extent|To a very large extent
Never|Rarely|Sometimes|Often|Always
Never|Almost never|Sometimes|Fairly often|Very often
Never|Very rarely|Rarely|Occasionally|Very frequently|Always
Never|Seldom|Sometimes|Usually|Always
Never|Sometimes|Often
Never|Rarely|Sometimes|Often|Very often|Always
Never|Rarely|Occasionally|Sometimes|Often|Always
Never|Once in a while|About half the time|Most of the time|Always
Hardly ever|Some of the time|Often
Never/Rarely|Sometimes|Often|Almost always
None of the time|A little of the time|Some of the time|A good bit of the time|Most of the time|All of the time
At no time|Some of the time|Less than half of the time|More than half of the time|Most of the time|All of the time
I never do this|I rarely do this|I sometimes do this|I always do this
Not at all|Several days|More than half the days|Nearly every day
Did not apply to me at all|Applied to me to some degree, or some of the time|Applied to me to a considerable degree or a good part of time|Applied to me very much or most of the time
Rarely or none of the time (less than 1 day)|Some or a little of the time (1-2 days)|Occasionally or a moderate amount of time (3-4 days)|Most or all of the time (5-7 days)
Poor|Fair|Good|Very good|Excellent
Terrible|Poor|Average|Good|Excellent
Very bad|Bad|Fair|Good|Very good
Very poor|Poor|Neither poor nor good|Good|Very good
Poor|Below average|Average|Above average|Excellent
Far below average|Somewhat below average|Average|Somewhat above average|Far above average
Very low quality|Low quality|Neither high nor low quality|High quality|Very high quality
None|Very mild|Mild|Moderate|Severe|Very severe
No pain|Mild pain|Moderate pain|Severe pain|Extreme pain
Low|Medium|High
None|A few|Some|Most|All
Much worse|Somewhat worse|About the same|Somewhat better|Much better
Much worse now than one year ago|Somewhat worse now than one year ago|About the same as one year ago|Somewhat better now than one year ago|Much better now than one year ago
Much less likely|Somewhat less likely|No difference|Somewhat more likely|Much more likely
Decreased a lot|Decreased a little|Stayed the same|Increased a little|Increased a lot
Far too little|Too little|About right|Too much|Far too much
Pas du tout d'accord|Plutôt pas d'accord|Ni d'accord, ni pas d'accord|Plutôt d'accord|Tout à fait d'accord
Fortement en désaccord|En désaccord|Neutre|D'accord|Fortement d'accord
Totalement en désaccord|Plutôt en désaccord|Ni en accord ni en désaccord|Plutôt en accord|Totalement en accord
Pas du tout satisfait(e)|Peu satisfait(e)|Assez satisfait(e)|Très satisfait(e)
Très insatisfait·e|Insatisfait·e|Ni satisfait·e ni insatisfait·e|Satisfait·e|Très satisfait·e
Très mécontent|Plutôt mécontent|Plutôt content|Très content
Pas du tout|Un peu|Moyennement|Beaucoup|Énormément
Non, pas du tout|Non, plutôt pas|Oui, plutôt|Oui, tout à fait
Certainement pas|Probablement pas|Probablement|Certainement
Très peu probable|Peu probable|Probable|Très probable
Jamais|Rarement|De temps en temps|Souvent|Très souvent|Toujours
Très mauvaise|Mauvaise|Moyenne|Bonne|Très bonne
Très faible|Faible|Modéré|Élevé|Très élevé
trifft überhaupt nicht zu|trifft eher nicht zu|teils/teils|trifft eher zu|trifft voll und ganz zu
trifft gar nicht zu|trifft wenig zu|trifft teils-teils zu|trifft ziemlich zu|trifft völlig zu
trifft nicht zu|trifft eher nicht zu|trifft teilweise zu|trifft eher zu|trifft zu
Stimme überhaupt nicht zu|Stimme nicht zu|Stimme weder zu noch nicht zu|Stimme zu|Stimme voll und ganz zu
lehne stark ab|lehne ab|weder noch|stimme zu|stimme stark zu
stimmt nicht|stimmt wenig|stimmt mittelmäßig|stimmt ziemlich|stimmt sehr
sehr unzufrieden|eher unzufrieden|teils, teils|eher zufrieden|sehr zufrieden
unwichtig|weniger wichtig|wichtig|sehr wichtig
gar nicht|kaum|mittelmäßig|ziemlich|außerordentlich
überhaupt nicht|ein wenig|ziemlich|stark|sehr stark
sehr unwahrscheinlich|eher unwahrscheinlich|eher wahrscheinlich|sehr wahrscheinlich
keinesfalls|wahrscheinlich nicht|vielleicht|ziemlich wahrscheinlich|ganz sicher
nein|eher nein|eher ja|ja
nie|selten|gelegentlich|häufig|sehr häufig
schlecht|weniger gut|zufriedenstellend|gut|sehr gut
sehr gering|gering|mittel|hoch|sehr hoch
viel schlechter|etwas schlechter|gleich|etwas besser|viel besser
Totalmente en desacuerdo|En desacuerdo|Ni de acuerdo ni en desacuerdo|De acuerdo|Totalmente de acuerdo
Muy en desacuerdo|Algo en desacuerdo|Algo de acuerdo|Muy de acuerdo
Nada de acuerdo|Poco de acuerdo|Bastante de acuerdo|Muy de acuerdo
Muy insatisfecho/a|Insatisfecho/a|Neutral|Satisfecho/a|Muy satisfecho/a
Nada|Poco|Algo|Bastante|Mucho
Nada probable|Poco probable|Algo probable|Muy probable|Extremadamente probable
Definitivamente no|Probablemente no|Indeciso|Probablemente sí|Definitivamente sí
Nunca|Casi nunca|A veces|Casi siempre|Siempre
Nunca|Raramente|Ocasionalmente|Frecuentemente|Muy frecuentemente
Muy mala|Mala|Regular|Buena|Muy buena|Excelente
Muy bajo|Bajo|Medio|Alto|Muy alto
Mucho peor|Peor|Igual|Mejor|Mucho mejor
""")

BANDS = rows("""
Under 18|18-24|25-34|35 - 44|45 to 64|65+
17 or younger|18–20 years old|21–29 years old|60 years or older
Less than $10,000|$10,000 to $24,999|$25,000 - $99,999|$100,000 or more
<$500|$500-1k|1-5k|$5k-$10k|>$10k
bis unter 500 €|500 bis unter 1.000 €|1.000 bis unter 2.500 €|2.500 € und mehr
Moins de 1 000 €|De 1 000 à 1 999 €|Entre 2 000 et 10 000 €|Plus de 10 000 €
Menos de 18 años|De 18 a 29 años|30 a 64 años|65 años o más
Less than 6 months|6 months to a year|1-2 years|More than 2 years
Less than 30 minutes a day|30-60 minutes a day|1-2 hours a day|More than 2 hours a day
None|1-2|3-5|More than 5
0%|1-25%|26-50%|51-100%
Below -10|-10 to -1|0 to 9.5|Above 9.5
(-inf, 0.0]|(0.0, 2.5]|(2.5, 10.0]
Never|Less than once a month|Once a month|Several times a month|Once a week|Several times a week|Every day
Never|Monthly or less|2-4 times a month|2-3 times a week|4 or more times a week
Never|Less than monthly|Monthly|Weekly|Daily or almost daily
Less often|Every few months|Once every 2 weeks|Once or twice a week|3-5 days a week|About once a day
nie|seltener|mindestens einmal im Monat|einmal pro Woche|mehrmals wöchentlich|täglich
Jamais|Moins d'une fois par mois|Une à deux fois par semaine|Tous les jours
Nunca|Una vez al mes|Varias veces a la semana|Todos los días
""")

NO_RATINGS = rows("""
Red|Green|Blue
Light blue|Dark blue|Blue
North|South|East|West
Upper Austria|Lower Austria|Vienna
Good|Bad|Retail
Male|Female
Employed|Unemployed
Married|Not married
Married|Never married|Divorced
Formal|Informal|Other
Doors|Indoors|Outdoors
None|High school
High school|Some college|College
2 cats|3 cats|1 cat
1-2 cats|3-4 dogs
1 = Red|2 = Green|3 = Blue|4 = Black
North (1)|South (2)|West (3)
Group 1|Group 2|Group 3
Q1|Q2|Q3
CD4+|CD8+
2020-01|2020-02|2020-03
1-0|2-1|0-0
18-30|25-40|41+
18 - 30|25 - 40|41+
Over 20|Under 40
Once a week|2-3 weeks
1|2|3|Other
1|2|3|Not tested
1|2|3 = Other
0|1|2|None
1|2|3 cats
1 = Agree|2 = Disagree|3 = Neutral
1 = Never|2 = Rarely|3 = Often|4 = Always|5 = Other
1 = Never|1 = Rarely|2 = Often
Never|Rarely|Seldom|Often
Often|Frequently|Never
Agree|Disagree|Neutral|Undecided
Agree|Disagree|Banana
Very satisfied|Somewhat likely|Not at all useful
Very hot|Very spicy|Very sweet
Important|Quite important|Not important
Not at all useful|Slightly useful|Neutral|Very useful|Extremely useful
Good|Good+|Bad
No, definitely|Yes, probably
Agree|agree
+|++|-
Agree
""")


def numbers(levels):
    found = rating_values(levels)
    return found and [found[level] for level in levels]


@pytest.mark.parametrize("scale", WORDED + BANDS, ids="|".join)
def test_a_whole_scale_gives_its_places_in_any_order_and_case(scale):
    places = list(range(1, len(scale) + 1))
    assert numbers(scale) == places
    assert numbers([f"  {level.upper().replace(' ', '  ')} " for level in scale]) == places
    assert rating_values(random.Random(0).sample(scale, len(scale))) == dict(zip(scale, places))
    assert not non_answers(scale)


@pytest.mark.parametrize("scale", WORDED + BANDS, ids="|".join)
def test_levels_that_nobody_chose_never_change_the_order(scale):
    for size in range(2, min(len(scale), 6)):
        for levels in combinations(scale, size):
            found = numbers(levels)
            # Without its opposite, a stem such as "inappropriate" may be what the scale measures.
            is_one_sided = set(levels) <= set(scale[: (len(scale) + 1) // 2])
            is_one_sided |= size == 2 and all("difficult" in level for level in levels)
            assert found is None or found == sorted(set(found), reverse=is_one_sided and found[0] > found[1]), levels


def test_a_scale_that_lacks_one_level_is_nearly_always_read():
    subsets = [levels for scale in WORDED + BANDS if len(scale) > 3 for levels in combinations(scale, len(scale) - 1)]
    unread = [levels for levels in subsets if not numbers(levels)]
    assert len(unread) < 0.02 * len(subsets), unread


@pytest.mark.parametrize("scale", WORDED, ids="|".join)
def test_one_strange_level_spoils_a_scale(scale):
    assert rating_values([*scale, "Very purple", "Other"]) is None
    assert rating_values([*scale, "Retail"]) is None


@pytest.mark.parametrize("levels", NO_RATINGS, ids="|".join)
def test_categories_ties_and_doubts_are_no_rating(levels):
    assert rating_values(levels) is None


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ("Disagree|Neutral|Agree|Strongly agree", [2, 3, 4, 5]),
        ("Strongly disagree|Neutral|Agree|Strongly agree", [1, 3, 4, 5]),
        ("Very unhelpful|Neutral|Helpful|Very helpful", [1, 3, 4, 5]),
        ("Strongly disagree|Neither agree nor disagree|Somewhat agree|Agree|Strongly agree", [1, 4, 5, 6, 7]),
        ("Slightly useful|Moderately useful|Very useful", [2, 3, 4]),
        ("Strongly disagree|Disagree|Somewhat disagree", [1, 2, 3]),
        ("Strongly oppose|Somewhat oppose", [1, 2]),
        ("Very difficult|Difficult|Neutral", [1, 2, 3]),
        ("Slightly difficult|Moderately difficult|Very difficult", [2, 3, 4]),
        ("Sometimes|Often|Always", [3, 4, 5]),
        ("1 = Low|2|3|4 = Middle|5|7 = High", [1, 2, 3, 4, 5, 7]),
        ("1 = Sleepy|2|3|4 = Awake", [1, 2, 3, 4]),
        ("2|3|4|5 - Very much", [2, 3, 4, 5]),
        ("1 - Strongly agree|2 - Agree|4 - Disagree", [1, 2, 4]),
        ("-2 Very bad|-1|0|+1|+2 Very good", [-2, -1, 0, 1, 2]),
        ("Very bad -2|Bad -1|Good 1|Very good +2", [-2, -1, 1, 2]),
        ("1. Never|2. Once in a blue moon|3. Often|4. Always", [1, 2, 3, 4]),
        ("1. Under 18|2. 18-24|3. 25+", [1, 2, 3]),
        ("1.|2.|3.", [1, 2, 3]),
        ("Not at all|2|3|4|5|6|Extremely", [1, 2, 3, 4, 5, 6, 7]),
        ("Not at all|3|4|6|Extremely", [1, 3, 4, 6, 7]),
        ("No trust at all|1|2|3|Completely", [0, 1, 2, 3, 4]),
        ("Left|1|2|3|Very right", [0, 1, 2, 3, 4]),
        ("Extremely dissatisfied|1|2|3|Extremely satisfied", [0, 1, 2, 3, 4]),
        ("Strongly disagree|2|3|Neutral|5|6|Strongly agree", [1, 2, 3, 4, 5, 6, 7]),
        ("Strongly disagree|2|3|4", [1, 2, 3, 4]),
        ("2|3|4|Strongly agree", [2, 3, 4, 5]),
        ("0|1|2|3 or more", [0, 1, 2, 3]),
        ("1|2|3|More than 3", [1, 2, 3, 4]),
        ("Agree|agree |AGREE.|Disagree", [2, 2, 2, 1]),
        ("strongly_disagree|Disagree|<b>Agree</b>|StronglyAgree", [1, 2, 3, 4]),
        ("ueberhaupt nicht|maessig|AUSSERST", [1, 2, 3]),
        ("pas du tout d’accord|plutot d`accord|tout-a-fait d'accord", [1, 2, 3]),
    ],
)
def test_the_numbers_of(levels, expected):
    assert numbers(levels.split("|")) == expected


@pytest.mark.parametrize(
    "form", ["{w} ({i})", "{i} = {w}", "{i} - {w}", "{i}-{w}", "{i}: {w}", "({i}) {w}", "[{i}] {w}", "{i}. {w}", "{i}) {w}",
             "{i} {w}", "{w}\n{i}", "{w}{i}", "{w} - {i}", "{w}={i}", "{i} ({w})"]
)  # fmt: skip
def test_levels_keep_the_numbers_that_they_carry(form):
    for scale in WORDED:
        own = list(range(len(scale)))[::-1]
        if not any(letter.isdecimal() or letter == "," for letter in "".join(scale)):
            assert numbers([form.format(w=word, i=i) for word, i in zip(scale, own)]) == own, scale


def test_non_answers():
    missing = rows("""
Don't know|DON’T KNOW|dont know|I do not know|Refused|N/A|n.a.|Not applicable|Prefer not to say|98. DK|-9 Refused|(8) DK
Don't know/Refused|Don't know or not applicable|Refused (99)|Don't know (VOL.)|Can't choose|No opinion|Not sure|Unsure
weiß nicht|Weiss nicht|k.A.|keine Angabe|NSP|Ne sait pas|Je ne sais pas|Non concerné(e)|NS/NC|No sabe / No contesta
""")
    answers = rows(
        "None|Never|Neutral|Undecided|No|trifft nicht zu|Not at all|Know|Ref 12|or|-|99||Refused a loan|Nada|So-so|ka"
    )
    assert not [text for row in missing for text in row if not is_non_answer(text)]
    assert not [text for text in answers[0] if is_non_answer(text)]


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ("Disagree|Not sure|Agree", ["Not sure"]),
        ("Very unsure|Unsure|Sure|Very sure|N/A", ["N/A"]),
        ("1 = Disagree|2 = No opinion|3 = Agree|9 = Refused", ["9 = Refused"]),
        ("1 = Disagree|2 = Agree|3 = Not sure", ["3 = Not sure"]),
        ("Does not apply|Applies somewhat|Applies fully", []),
        ("Does not apply|Never|Often", ["Does not apply"]),
        ("nicht zutreffend|eher zutreffend|voll zutreffend", []),
        ("nicht zutreffend|trifft nicht zu|trifft zu", ["nicht zutreffend"]),
    ],
)
def test_the_other_levels_tell_what_is_no_answer(levels, expected):
    assert non_answers(levels.split("|")) == expected


def test_yes_and_no():
    for no, yes in rows(
        "No|Yes\nFALSE|true\nUnchecked|Checked\nnon|Oui\nNein|Ja\nNo|Sí\nN|Y\n2 = No|1 = Yes\nNot selected|Yes"
    ):
        assert yes_no_values([yes, no]) == {yes: 1, no: 0}
    assert yes_no_values(["Yes", "yes ", "No"]) == {"Yes": 1, "yes ": 1, "No": 0}
    for levels in [*rows("Yes|No|Maybe\nF|M\nF\nN|S\nYes 1|Yes 2\n0|1"), []]:
        assert yes_no_values(levels) is None


def test_a_user_adds_words_in_files_and_folders(tmp_path, monkeypatch):
    swedish = ["Aldrig", "Sällan", "Ibland", "Ofta"]
    assert rating_values(swedish) is None
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "sv.txt").write_text(
        "[scales]\naldrig < sällan <\n ibland < ofta\n[no answer]\nvet (ej|inte),", "utf-8-sig"
    )
    (tmp_path / "mine").write_text("[ladder degree]\n9 = mega # slang\n[opposites]\nsour < sweet\n[scales]\nhigh < low")
    monkeypatch.setenv("CLUSTVAR_WORDS", f"{tmp_path / 'more'}{os.pathsep}{tmp_path / 'mine'}")
    assert numbers(swedish) == numbers(["Mega sour", "Sour", "Sweet", "Mega sweet"]) == [1, 2, 3, 4]
    assert numbers(["High", "Low"]) == [1, 2]
    assert is_non_answer("Vet ej") and is_non_answer("Refused")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Name a UTF-8 text file"),
        (b"[scales]\ns\xe4llan < ofta", "not in UTF-8"),
        (b"a < b", "line 1 .* known section"),
        (b"[scales]\n\na, b", "line 3 .* 'low < middle < high'"),
        (b"[scales]\na < b < a", "one place"),
        (b"[scales]\n(a|b < c", "choices"),
        (b"[ladder x]\nhigh = a", "rank as a number"),
        (b"[bands]\nfortnight = a", "meaning"),
    ],
)
def test_a_bad_file_of_words_is_refused(tmp_path, monkeypatch, content, message):
    if content:
        (tmp_path / "words.txt").write_bytes(content)
    monkeypatch.setenv("CLUSTVAR_WORDS", str(tmp_path / "words.txt"))
    with pytest.raises(Refusal, match=f"CLUSTVAR_WORDS.*{message}"):
        rating_values(["a", "b"])


def test_any_text_gets_an_answer_that_ignores_its_order():
    rng = random.Random(0)
    pieces = [
        *"-+<>()[]/.,:=$ ²٣",
        *rows("0|1|2|10|1,000|not|very|agree|disagree|every|a|day|to|yes|no|never|k|N/A|unsure")[0],
    ]
    for _ in range(3000):
        levels = list(
            {rng.choice(["", " "]).join(rng.choices(pieces, k=rng.randint(0, 3))) for _ in range(rng.randint(0, 4))}
        )
        assert rating_values(levels) == rating_values(levels[::-1])
        assert yes_no_values(levels) == yes_no_values(levels[::-1])
        assert set(non_answers(levels)) <= set(levels)
