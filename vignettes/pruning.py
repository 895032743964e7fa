# %% [markdown]
# # From a table to a model
#
# The Wisconsin breast cancer table, which comes with scikit-learn, describes the cell nuclei of 569 tumours. Each of
# ten features has a mean, a standard error and a worst value. We want to tell the malignant tumours from the benign.
# Do we need all 30 columns, and which of them matter?

# %%
import pandas as pd
from sklearn.datasets import load_breast_cancer
from sklearn.inspection import permutation_importance
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_validate, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from clustvar import cluster, importance, prune, relate
from clustvar.sklearn import Cluster, Prune

X, is_benign = load_breast_cancer(return_X_y=True, as_frame=True)
y = (1 - is_benign).rename("malignant")
X_train, X_test, y_train, y_test = train_test_split(X, y, stratify=y, random_state=0)

# %% [markdown]
# ## Who says the same thing
#
# A quarter of the tumours is set aside, to question a model later. In the others, let one column stand for another if
# their absolute correlation is 0.9 or more. Which columns can go?

# %%
pruned = prune(X_train, 0.9)
pruned.table

# %% [markdown]
# Eleven of the 30 go. `worst radius` alone stands for five: radius, perimeter and area are three ways to say size.
#
# Pruning removes only near copies. Which groups do all the columns form?

# %%
found = cluster(X_train)
found.by_cluster()[["size", "explained (%)", "representative"]].round()

# %% [markdown]
# About a dozen small ones. The tightest measure size: one score holds nearly all the variance of a radius, a perimeter
# and an area. The others describe the texture of the nuclei, and the shape of their outlines.
#
# ## Which groups go with the diagnosis
#
# The diagnosis played no part in making the groups, so we may test their scores against it. Which ones differ between
# malignant and benign tumours?

# %%
related = relate(found, y_train)
ax = related.plot()

# %% [markdown]
# Nearly all do, even allowing for the number of tests. Above all, malignant tumours have larger nuclei, with more
# concave outlines. Each group is tested on its own here, so this does not say what it adds to the others.
#
# ## Does a smaller model lose?
#
# We compare four inputs to a logistic regression: all the columns, the pruned ones, one representative per group, and
# one score per group. The groups are part of what is learnt, so they must be found again in every fold, without the
# rows that will be predicted. `Prune` and `Cluster` do this in a pipeline. What percentage of all the tumours does each
# model get wrong, in the same five folds?

# %%
reductions = {
    "all columns": "passthrough",
    "pruned": Prune(0.9),
    "representatives": Cluster(output="representatives"),
    "scores": Cluster(),
}
folds = StratifiedKFold(5, shuffle=True, random_state=0)
rows = {}
for name, reduction in reductions.items():
    pipeline = make_pipeline(reduction, StandardScaler(), LogisticRegression())
    trial = cross_validate(pipeline, X, y, cv=folds, return_estimator=True)
    errors = pd.Series(100 * (1 - trial["test_score"]), index=[f"fold {number}" for number in range(1, 6)])
    widths = pd.Series([fitted[-1].n_features_in_ for fitted in trial["estimator"]])
    rows[name] = {"inputs": widths.mean(), **errors, "mean": errors.mean(), "std": errors.std()}
pd.DataFrame(rows).T.round(1)

# %% [markdown]
# No reduction beats all the columns, which get 2.1% wrong: this regression is penalised, and copes well with columns
# that repeat each other. The 20 pruned columns get 2.6% wrong. With about a dozen inputs, the scores and the
# representatives get 3% to 4% wrong.
#
# These gaps are about the size of the spread between folds, where one tumour counts for 0.9%. So five folds cannot rank
# the models firmly, but they suggest a small loss rather than a gain. Reduce this table for another reason: scores give
# a model that is easier to read, and representatives leave fewer than half as many columns to collect.
#
# ## What the model needs
#
# We keep all the columns, fit the model, and turn to the tumours that were set aside. How much does its accuracy fall
# when one column is shuffled?

# %%
model = make_pipeline(StandardScaler(), LogisticRegression()).fit(X_train, y_train)
one_by_one = permutation_importance(model, X_test, y_test, n_repeats=10, random_state=0)
pd.Series(one_by_one.importances_mean, index=X.columns).nlargest(5).round(3)

# %% [markdown]
# No column costs even five points of accuracy, as if none mattered much. But a shuffled column leaves its near copies
# in place. What if each group's columns are shuffled together?

# %%
needed = importance(model, X_test, y_test, found, n_repeats=10, seed=0)
ax = needed.plot()

# %% [markdown]
# Each bar is named after a group's representative. The size of the nuclei (`radius`) matters most, and costs over twice
# as much as any single column did. The lines show the spread over the shuffles, not over samples: with 143 tumours, do
# not trust the order of the short bars.
#
# ## Exercises
#
# 1. Repeat the comparison with another `random_state` for the folds. Does the order of the four models hold?
# 2. Add `Cluster(output="representatives", representative="target")`, which picks by the diagnosis. Why would it be
#    cheating to make that choice once, on the whole table?
# 3. Fit on 40 tumours, with `LogisticRegression(C=1e6)`, and predict the others. Do the scores help now?
# 4. Suppose that a mean is cheaper to obtain than a standard error or a worst value. Give each column a cost, and pass
#    its negative to `found.representatives(by=...)`.
