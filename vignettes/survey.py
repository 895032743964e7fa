# %% [markdown]
# # From a survey's export to the scales of a paper
#
# A firm puts thirteen statements to 800 of its staff. Which of them form scales, how reliable are those, and do they
# hold for other people?
#
# The survey is **simulated**, so that we know the truth: three topics of four items each, and one item that belongs to
# none. The first cell only writes the file, as Qualtrics would.

# %%
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from clustvar import cluster, compare, read_table, reliability

topics = [
    {"Q1": "I am eager to start", "Q2": "Time flies", "Q3": "I am proud of my work", "Q4": "I am bored"},
    {"Q5": "My boss listens", "Q6": "I get help", "Q7": "I am left on my own", "Q8": "I am trusted"},
    {"Q9": "I work late", "Q10": "I have time to think", "Q11": "I must rush", "Q12": "Tasks pile up"},
    {"Q13": "I like the canteen"},
]
words = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
rng = np.random.default_rng(1)
n = 800

export = pd.DataFrame({("ResponseId", "Response ID"): [f"R_{number:04d}" for number in range(n)]})
export["StartDate", "Start Date"] = pd.date_range("2024-03-04 09:00", periods=n, freq="17min")
export["Duration (in seconds)", "Duration (in seconds)"] = rng.integers(90, 600, size=n)
for items in topics:
    trait = rng.normal(size=n)
    for name, wording in items.items():
        sign = -1 if name in ("Q4", "Q7", "Q10") else 1
        opinion = sign * 0.75 * trait + 0.65 * rng.normal(size=n)
        answers = pd.cut(opinion, [-np.inf, -1.5, -0.7, 0.1, 1.1, np.inf], labels=words)
        export[name, wording] = np.where(rng.random(n) < 0.03, "Don't know", answers)
folder = tempfile.TemporaryDirectory()
path = Path(folder.name, "staff.csv")
export.to_csv(path, index=False)

# %% [markdown]
# ## Read the export
#
# The file has two lines of headings: the names, then the wording. What is below them?

# %%
raw = read_table(path, header=[1, 2])
folder.cleanup()
raw.iloc[:4, :5]

# %% [markdown]
# Answers in words, a "Don't know" here and there, and the tool's own fields. None of it needs cleaning by hand.
#
# ## Find the groups
#
# Scales look better on the people who chose them than on anyone else, so we set half of the staff aside for a check.
# Which items go together in the other half?

# %%
first = raw.sample(frac=0.5, random_state=1)
second = raw.drop(first.index)
found = cluster(first)
found

# %% [markdown]
# The three topics come back, each with one item that is worded in reverse, and the canteen stands alone. The result
# also says how the table was read: the words are ratings, "Don't know" is missing, and the tool's fields are left out.
#
# ## Name the scales
#
# Only we can say what a group means. A **key** lists the items of each group. What is the key of this result?

# %%
found.key

# %% [markdown]
# We copy it, name the groups, and pass it back as `groups=`. A scale rises with the first item listed, so to measure
# calm rather than pressure we put `Q10`, "I have time to think", first. Are the three scales distinct?

# %%
key = {
    "engagement": ["Q1", "Q2", "Q3", "Q4"],
    "support": ["Q5", "Q6", "Q7", "Q8"],
    "calm": ["Q10", "Q9", "Q11", "Q12"],
}
scales = cluster(first, groups=key)
figure = scales.heatmap()

# %% [markdown]
# Yes: each is a block on the diagonal, with little between the blocks. Blue marks items that run against each other.
# Had we put an item in the wrong scale, printing `scales` would show a caution that names it.
#
# ## The tables of the paper
#
# How reliable is each scale?

# %%
tables = reliability(scales)
tables.scales[["items", "mean", "sd", "alpha", "alpha_low", "alpha_high", "omega"]].round(2)

# %% [markdown]
# Cronbach's `alpha` is about 0.8 for all three, and its whole 95% interval is above the usual 0.7. `omega` does not
# assume that the items are equally good; here they are, so it agrees. Would a scale be better without one of its items?

# %%
tables.items[["wording", "scale", "reversed", "r_rest", "alpha_if_dropped"]].round(2)

# %% [markdown]
# No: alpha falls whichever is dropped, and each item correlates well with the rest of its scale (`r_rest`). Three items
# of `calm` are reversed, because we turned that scale round. These tables are frames, with `to_latex` and `to_excel`.
# For further analysis, `tables.means` has each person's mean on each scale, from 1 to 5.
#
# ## Check on the second half
#
# Does a new search, among the people whom we set aside, find our scales?

# %%
compare(scales, cluster(second))

# %% [markdown]
# It does: no item changes group. A stricter test is a **confirmatory factor model**, in which each item measures its
# own scale and nothing else. Does that account for the correlations in the second half?

# %%
check = reliability(cluster(second, groups=key))
check.fit.to_frame("second half").T.round(3)

# %% [markdown]
# Yes. By the usual rules a model fits well if `cfi` is above 0.95, `rmsea` below 0.06 and `srmr` below 0.08. It uses
# the `rows` that answer all twelve items. This is the fit to report, since these people had no say in the key.
#
# ## Exercises
#
# 1. Move `Q8` to `engagement` in the key, and print the result. What happens to alpha and to the fit?
# 2. Add `Q13` to `support`. Which two columns of the item table give it away?
# 3. Simulate 80 people instead of 800. Do the halves still agree, and how wide is the interval of alpha?
