# %% [markdown]
# # A weighted survey with ordinal items
#
# A town asks its residents twelve questions on a five-point scale. Which questions measure the same thing, and which
# could be dropped next year? Three things stand in the way: the answers are ordinal, some are missing, and the sample
# has too many old people.
#
# The survey is **simulated**, so that we can compare each answer with the truth. There are four topics of three
# questions each, and within a topic the opinions behind the answers correlate by 0.64. For the old, transport and
# safety are nearly one concern; for the young, transport goes with leisure. The old are 25% of the town, but 75% of
# the sample.

# %%
import numpy as np
import pandas as pd

from clustofvar import choose_k, cutree, cutreevar, hclustvar2
from clustvar import correlations

rng = np.random.default_rng(1)
n = 3000
old = rng.random(n) < 0.75
transport, housing, own_safety, own_leisure = rng.normal(size=(4, n))
safety = np.where(old, 0.8 * transport + 0.6 * own_safety, own_safety)
leisure = np.where(old, own_leisure, 0.8 * transport + 0.6 * own_leisure)
topics = {
    "buses trains roads": transport,
    "lighting police streets": safety,
    "parks sport culture": leisure,
    "rents repairs space": housing,
}
scale = ["very bad", "bad", "fair", "good", "very good"]
cuts = [[-2.2, -1.7, -1.2, -0.6], [-1.3, -0.5, 0.5, 1.3], [0.6, 1.2, 1.7, 2.2]]  # Liked, divisive, disliked.

answers = pd.DataFrame()
for questions, topic in topics.items():
    for question, points in zip(questions.split(), cuts):
        opinion = 0.8 * topic + 0.6 * rng.normal(size=n)
        answers[question] = pd.cut(opinion, [-np.inf, *points, np.inf], labels=scale)
answers = answers.mask(rng.random(answers.shape) < 0.08)
answers.iloc[:5, :6]

# %% [markdown]
# Each column is an ordered factor, and 8% of the answers are missing.
#
# ## Missing answers
#
# How many people would be left if we kept only those who answered everything?

# %%
pd.DataFrame({use: correlations(answers, use=use).attrs["n"] for use in ("complete", "pairwise")}, index=["rows"])

# %% [markdown]
# Little more than a third. The default, `use="pairwise"`, takes for each pair everyone who answered those two
# questions, and keeps about 2,500 of the 3,000.
#
# ## Ordinal answers
#
# Most people like the buses and dislike the roads, so the answers pile up at opposite ends of the scale. Which
# correlation still finds the 0.64 between the opinions?

# %%
methods = ["pearson", "spearman", "polychoric"]
pd.DataFrame({method: correlations(answers, method).loc["buses", ["trains", "roads"]] for method in methods}).round(2)

# %% [markdown]
# Only the polychoric one comes near. Pearson's and Spearman's are too low, and lowest for the two questions that lean
# opposite ways: they mix up what a question is about with how easy it is to agree with.
#
# ## Weights
#
# A weight is a group's share of the town over its share of the sample. Does weighting change what transport goes with?

# %%
weights = np.where(old, 0.25 / old.mean(), 0.75 / (~old).mean())
sample = correlations(answers, "polychoric")
town = correlations(answers, "polychoric", weights=weights)
pd.DataFrame({"sample": sample["trains"], "town": town["trains"]}).loc[["police", "sport"]].round(2)

# %% [markdown]
# It reverses the answer. In the sample, opinions on trains go with those on the police; in the town, with those on
# sport. What does the correction cost in precision?

# %%
pd.DataFrame({"sample": round(sample.attrs["n"]), "town": round(town.attrs["n"])}, index=["effective rows"])

# %% [markdown]
# The weighted rows are worth fewer than half as many unweighted ones, because a few young people carry most of the
# weight. The matrix remembers this effective number, and `choose_k` uses it to tell structure from noise.
#
# ## The clusters
#
# How many topics are there?

# %%
tree = hclustvar2(town)
choose_k(tree)

# %% [markdown]
# Four, as planted. Are they the right four, and how are they related?

# %%
figure = tree.heatmap(4)

# %% [markdown]
# The four blocks on the diagonal are the four topics. Transport and leisure are related; the others stand apart.
# Would the unweighted sample have told the same story, had we wanted only three clusters?

# %%
pd.DataFrame({"sample": cutree(hclustvar2(sample), 3), "town": cutree(tree, 3)})

# %% [markdown]
# No: it joins transport to safety, which is true of the old but not of the town.
#
# ## A shorter questionnaire
#
# How well does each topic's component stand for its questions?

# %%
cutreevar(tree, 4).to_frame().round(2)

# %% [markdown]
# Each question shares about three quarters of its variance with its own component, and little with the nearest other
# one. If we could ask only one question on each topic, which would it be?

# %%
tree.representatives(4)

# %% [markdown]
# These have the highest R² in their clusters. The margins are small, as they should be: the simulation made the three
# questions of a topic equally good. In such a tie, prefer the question whose answers spread over the whole scale.
#
# ## Exercises
#
# 1. Build the tree from weighted Pearson correlations. Are the four topics the same? Which questions now look best,
#    and what do their `cuts` have in common?
# 2. Multiply the weights by 1,000. Do the matrix or `attrs["n"]` change?
# 3. Give the old a weight of 0. Predict the correlation of `trains` with `police`, then compute it.
# 4. Simulate 150 people instead of 3,000. Is the matrix still positive definite (`np.linalg.eigvalsh`)? Does
#    `choose_k` still find four topics?
