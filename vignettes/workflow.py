# %% [markdown]
# # From a file to a decision
#
# Tasters scored 21 wines on 27 attributes, and we know each wine's label and soil. That is more
# columns than rows. Could a handful of them do? We read the file, choose the number of clusters, pick
# one variable from each, and predict the wines' quality. That last step needs the extra `sklearn`:
# `pip install ".[sklearn]"`.

# %%
import tempfile
from pathlib import Path

import pandas as pd

from clustofvar import choose_k, cutreevar, data, hclustvar, plot, read_table, splitmix
from clustvar import report

# %% [markdown]
# ## Read the file
#
# We save the wines as a French spreadsheet would, with semicolons and decimal commas. Can
# `read_table` read that without being told?

# %%
folder = tempfile.TemporaryDirectory()
path = Path(folder.name, "wine.csv")
data("wine").to_csv(path, sep=";", decimal=",", encoding="utf-16")
wine = read_table(path)
wine.iloc[:3, :4]

# %% [markdown]
# Yes: the names label the rows, and the scores are numbers.
#
# The overall quality is what we want to predict, so it must stay out of the clusters. So must
# `Typical`, another overall verdict. `splitmix` sorts the rest into numeric and qualitative columns,
# and `hclustvar` builds their tree.

# %%
quality = wine.pop("Overall.quality")
parts = splitmix(wine.drop(columns="Typical"))
tree = hclustvar(parts.X_quanti, parts.X_quali)

# %% [markdown]
# ## How many clusters?
#
# `choose_k` gathers the evidence for each number of clusters, K, and suggests one.

# %%
chosen = choose_k(tree, kmax=10, B=30, seed=1)
figure = plot(chosen)
chosen

# %% [markdown]
# It suggests six. The panels show the columns that matter most:
#
# - The **gain in cohesion** says how far we have come from a single cluster (0%) towards one for each
#   variable (100%). It is 56.8% at six, and the curve has no sharp bend.
# - The **jump** compares the cost of the next merge with that of the last. Only two clusters stand
#   out (1.9).
# - A **second eigenvalue** above 1 means that some cluster still mixes two things. It falls from 1.47
#   to 0.85 at six.
# - The **stability**, a mean adjusted Rand index, is 1 if resamples of the wines give the same
#   clusters, and 0 for chance. With two clusters or more it is at best 0.50: 21 wines are few, so the
#   details are uncertain.
#
# Can we see the six clusters in the data?

# %%
figure = tree.heatmap(chosen.k)

# %% [markdown]
# They are the dark squares on the diagonal. Clusters 2, 4 and 5 are also dark where they cross, so
# they are related. `Acidity` is a pale stripe: it is like nothing else.
#
# ## Which variables should we keep?
#
# Each cluster is summarised by its **synthetic variable**, the one new column that is most closely
# related to all its members. How much of each cluster does it explain?

# %%
partition = cutreevar(tree, chosen.k)
partition.by_cluster().round(1)

# %% [markdown]
# From 67% in cluster 1 to 87% in cluster 3. Which way does each member point?

# %%
figure = plot(partition)

# %% [markdown]
# In cluster 5, `Plante` and `Acidity` run against balance and harmony. In cluster 1, one soil,
# `Env4`, stands apart. (The sign of a whole cluster is arbitrary.)
#
# A synthetic variable still needs all its members to be measured. To save work, keep one real
# variable from each cluster. A good one has a high squared correlation with its own synthetic
# variable (`r2_own`), and a low one with the next closest (`r2_next`). The `ratio`, (1 - `r2_own`) /
# (1 - `r2_next`), is then small. Which are the good ones?

# %%
partition.to_frame().sort_values(["cluster", "ratio"]).round(2)

# %% [markdown]
# `Balance` (0.13) is an excellent stand-in for cluster 5, and `Acidity` (0.86) a poor one. Does the
# choice change if we pick the member that is most related to quality?

# %%
choices = {
    "by loading": partition.representatives(),
    "by ratio": partition.representatives(by="ratio"),
    "by target": partition.representatives(target=quality),
}
pd.DataFrame(choices)

# %% [markdown]
# Only `Balance` wins by all three rules. Members of a cluster are near substitutes, so you can also
# let cost or convenience decide.
#
# ## Do the clusters predict quality?
#
# A fair test learns the clusters from some wines, and predicts others. A scikit-learn pipeline does
# that in each round of a cross-validation. On the numeric columns,
# which is better: the synthetic variables (`components`), or the representatives?

# %%
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from clustofvar.sklearn import ClustOfVar

grid = {"clustofvar__n_clusters": [2, 4, 6], "clustofvar__output": ["components", "representatives"]}
search = GridSearchCV(make_pipeline(ClustOfVar(), Ridge()), grid, scoring="neg_root_mean_squared_error", cv=3)
results = search.fit(parts.X_quanti, quality).cv_results_
errors = pd.DataFrame(results["params"]).set_axis(["clusters", "output"], axis=1)
errors["typical error"] = -results["mean_test_score"]
errors.pivot(index="clusters", columns="output").round(2)

# %% [markdown]
# The synthetic variables win at every K, because they average out the noise of single scores. With
# four, the typical error is 0.17, where quality itself has a standard deviation of 0.43. Six
# representatives reach 0.24, but need only six measurements. With so few wines, a gap such as 0.17
# against 0.18 means nothing.
#
# ## Share the result
#
# How can a colleague explore this without Python? `report` writes one page that works without a
# network. Its slider for K updates the tree, the heat map and the tables together.

# %%
page = Path(folder.name, "report.html")
report(tree, page, k=chosen.k)
print(f"{page.name}: {page.stat().st_size / 1000:.0f} kB")
folder.cleanup()

# %% [markdown]
# It is small enough to mail, and holds none of the rows. To keep yours, call
# `report(tree, "report.html")`. In a notebook, `report(tree)` shows it in the cell.
#
# ## Exercises
#
# 1. Cut the tree into seven clusters. Which variable gets a cluster to itself? Could you have guessed
#    from the heat map?
# 2. Write the report, and move its slider from two clusters to eight. When do the two `Flower` scores
#    get their own cluster?
# 3. Run `choose_k` on a tree of `parts.X_quanti` alone. Does it suggest the same number?
# 4. Score `Ridge()` on all 27 numeric columns with scikit-learn's `cross_val_score`, using the same
#    `cv` and `scoring`. Do the clusters lose any accuracy?
