# %% [markdown]
# # From a file to a decision
#
# Read a table, choose the number of clusters, pick variables, and use the clusters in a model.

# %%
import tempfile
from pathlib import Path

from clustofvar import choose_k, cutreevar, data, hclustvar, plot, read_table, splitmix

# %% [markdown]
# We save the wines as a French spreadsheet would, and read them back without options.

# %%
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "wine.csv")
    data("wine").to_csv(path, sep=";", decimal=",", encoding="utf-16")
    wine = read_table(path)
quality = wine.pop("Overall.quality")
parts = splitmix(wine.drop(columns="Typical"))
tree = hclustvar(parts.X_quanti, parts.X_quali)

# %% [markdown]
# ## How many clusters

# %%
chosen = choose_k(tree, kmax=10, B=30, seed=1)
print(chosen)
figure = plot(chosen)
figure = tree.heatmap(chosen.k)

# %% [markdown]
# ## Which variables

# %%
partition = cutreevar(tree, chosen.k)
print(partition.to_frame().sort_values(["cluster", "ratio"]).round(2))
print("by loading:", partition.representatives().tolist())
print("by target: ", partition.representatives(target=quality).tolist())
figure = plot(partition)

# %% [markdown]
# ## In a pipeline
#
# This needs the extra `sklearn`.

# %%
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from clustofvar.sklearn import ClustOfVar

grid = {"clustofvar__n_clusters": [2, 4, 6], "clustofvar__output": ["components", "representatives"]}
search = GridSearchCV(make_pipeline(ClustOfVar(), Ridge()), grid, scoring="neg_root_mean_squared_error", cv=3)
print(search.fit(parts.X_quanti, quality).best_params_)
