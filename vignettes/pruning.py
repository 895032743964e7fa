# %% [markdown]
# # Pruning before a model
#
# A panel described 21 Loire wines. We want to predict their overall quality from 27 sensory scores, the label and the
# soil. That is more variables than wines, and many of them say the same thing.

# %%
import pandas as pd
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline

from clustofvar import data
from clustvar import prune
from clustvar.sklearn import Prune

wine = data("wine")
X, y = wine.drop(columns=["Overall.quality", "Typical"]), wine["Overall.quality"]

# %% [markdown]
# ## Who stands for whom
#
# Let one variable stand for another if they are associated by 0.8 or more. For two scores, that is their absolute
# correlation. Which variables can go?

# %%
result = prune(X, 0.8)
result.table

# %% [markdown]
# Thirteen of the 29 go, each with a kept variable to stand for it. The intensity of the colour is almost a copy of its
# nuance (0.99), and `Harmony` stands for four scores. Were there close calls?

# %%
ax = result.plot()

# %% [markdown]
# Each kept variable, in bold, is followed by those it stands for. The crosses are all right of the line: every dropped
# variable is close to a kept one. The dots are all left of it: no two kept ones are as close. `Harmony` and `Nuance`
# almost touch the line, so a slightly lower threshold would not keep both.
#
# ## The threshold
#
# How much does the number of kept variables depend on it?

# %%
results = {threshold: prune(X, threshold) for threshold in (0.5, 0.6, 0.7, 0.8, 0.9, 1)}
counts = {threshold: [len(result.kept), result.n_spared] for threshold, result in results.items()}
pd.DataFrame(counts, index=["kept", "pairs spared"]).rename_axis(columns="threshold")

# %% [markdown]
# A great deal. At 1 all 29 stay, since none is an exact copy, and at 0.7 only nine do. Below that, some pairs are
# *spared*: they reach the threshold, but with 21 wines chance or a single wine could explain it, so neither variable
# may stand for the other. Which are they?

# %%
results[0.6].spared.head()

# %% [markdown]
# They all involve the soil. A factor has a mean for each level to fit with, so it reaches 0.6 by luck more
# easily than a score does.
#
# ## Keeping the useful ones
#
# So far, quality played no part. With a target, the variables most associated with it are kept first. Which are those,
# and did they survive the first pruning?

# %%
useful = prune(X, 0.8, target=y).to_frame()
useful.assign(without_target=result.to_frame()["status"]).nlargest(3, "target")[["target", "status", "without_target"]]

# %% [markdown]
# `Balance` is the best single predictor (0.95), and the first pruning dropped it for `Harmony`. Now it is the other way
# round.
#
# ## Does the model gain?
#
# A choice that looks at the target must be made again in every fold, or the error will seem smaller than it is. `Prune`
# does this in a pipeline. We regress quality on the sensory scores, and leave out one wine at a time. How large is the
# root mean squared error?

# %%
scores = X.select_dtypes("number")


def error(*steps: Prune) -> float:
    predicted = cross_val_predict(make_pipeline(*steps, LinearRegression()), scores, y, cv=LeaveOneOut())
    return ((predicted - y) ** 2).mean() ** 0.5


errors = pd.DataFrame(
    {
        "all scores": error(),
        "pruned": {threshold: error(Prune(threshold)) for threshold in (0.5, 0.8)},
        "pruned by target": {threshold: error(Prune(threshold, supervised=True)) for threshold in (0.5, 0.8)},
    }
)
errors.round(2)

# %% [markdown]
# With all the scores the error is 0.41, hardly below the standard deviation of quality, 0.43. Pruning at 0.8 does not
# cure this: it leaves too many coefficients for 20 wines. At 0.5 the error falls to 0.31, and to 0.15 if the target
# decides who stays. With so few wines these figures are rough, and the best of four is a little flattered.
#
# ## Exercises
#
# 1. Check a guarantee: find the largest correlation of two numeric columns of `X[result.kept]`, and compare it
#    with `result.summary()`.
# 2. Add a column that is `10 - 2 * X["Acidity"]`, and prune at 1. Which copy stays? What if one has missing values?
# 3. Prune `scores.corr("spearman")` at 0.8. Do the ranks lead to the same variables as the scores?
# 4. Prune `scores` with `target=wine["Soil"]`. Which of the kept scores tell the soils apart best?
