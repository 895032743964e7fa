# %% [markdown]
# # Three-way data
#
# Seven assessors rated ten ciders on ten attributes, such as sweetness and strength of odour (Ledauphin, Hanafi and
# Qannari, 2006). Which attributes describe the same thing, and do the assessors agree on it?
#
# The ratings form a block with three directions, or **modes**: ciders × attributes × assessors. A mean over the
# assessors would hide their differences. `CLV3W` keeps all three modes, and clusters the second.
#
# The data is downloaded on first use. Without it, we simulate a block of the same shape, in which the odd attributes
# follow one hidden quality and the even ones another. The text gives the answers for both.

# %%
import numpy as np
import pandas as pd

from clustvarlv import CLV3W, CLV3W_kmeans, data, get_comp, get_partition, get_weight, plot_var_clv3w, summary

try:
    X = data("ciders")
except OSError as error:
    print(f"A simulated array stands in for the ciders. {error}")
    rng = np.random.default_rng(1)
    X = rng.normal(size=(10, 2, 1))[:, np.arange(10) % 2] * rng.uniform(0.5, 1.5, 7) + rng.normal(size=(10, 10, 7))

# %% [markdown]
# ## The assessors' use of the scale
#
# Some people spread their marks more widely than others. How much do each assessor's marks vary from cider to cider?

# %%
spread = np.asarray(X).std(axis=0).mean(axis=0)
pd.DataFrame({"standard deviation": spread}, index=pd.RangeIndex(1, 8, name="assessor")).T.round(2)

# %% [markdown]
# From 0.94 to 1.22 (simulated: 0.90 to 1.34). The fourth assessor would count most, just for giving bolder marks.
# `mode_scale=3` evens that out along the third mode.
#
# ## The clusters
#
# Within a cluster, each rating is modelled as a product of three numbers:
#
# > the cider's **score** × the attribute's **loading** × the assessor's **weight**
#
# The scores are the cluster's *latent component*: one column that stands for all its attributes. The tree starts with
# each attribute alone, and keeps merging the two clusters that lose the least fit. How many clusters are there?

# %%
res = CLV3W(X, mode_scale=3, gmax=5)

# %% [markdown]
# Two. The bars show the fit that each of the last merges loses. Going from three clusters to two costs 25, little more
# than the merges before it, but going from two to one costs 70 (simulated: 33, then 130). How much of the variation in
# the ratings do two clusters explain?

# %%
two = summary(res, K=2)
print(f"Explained by two clusters: {two.prop_explained_total:.1f}%")

# %% [markdown]
# About half (simulated: a third). Single ratings are noisy, and the model has only one score for each cider in each
# cluster. Which attributes go together? The last two columns give the size of an attribute's correlation with its own
# cluster's component, and with the other's.

# %%
pd.concat(dict(two.groups), names=["cluster", "attribute"]).round(2)

# %% [markdown]
# For the ciders, cluster 1 sets intense and strong in odour against pungent. Cluster 2 sets sweet, fruity and
# perfumed against alcoholic. Opposites share a cluster, with loadings of opposite sign. Acidity belongs to it only
# weakly (0.37). In the simulated block, the clusters are the odd and the even attributes, as planted.
#
# Which ciders stand out on each component?

# %%
get_comp(res, K=2).T.round(2)

# %% [markdown]
# The first component is mostly about one cider, number 9, the most intense. The second separates the sweet
# ciders, 4, 8 and 10, from the dry ones, 2, 5, 6 and 7. (Simulated: numbers 3 and 10 are the two ends of the first, and
# number 2 stands out on the second.)
#
# ## Do the assessors agree?
#
# An assessor has a high weight if their marks follow the cluster's component, and a weight near 0 if they do not. Seven
# equal weights would be 0.38 each. Does anyone stand apart?

# %%
weights = get_weight(res, K=2, graph=True)

# %% [markdown]
# The panel agrees on sweetness, with weights from 0.30 to 0.43. On intensity, assessors 5 and 1 (0.18 and 0.23) get
# less than half the weight of assessor 6 (0.50). In the simulated block all follow both qualities, with weights from
# 0.25 to 0.51.
#
# Can we see all three modes at once? This map fits two such products to the whole block, which is called a **PARAFAC**
# model, and colours the attributes by cluster.

# %%
figure = plot_var_clv3w(res, K=2, labels=True, mode3=True)

# %% [markdown]
# On the left, the two clusters lie roughly at right angles, and a cider (a black square) lies towards the attributes on
# which it is high. On the right, all the assessors point the same way: nobody ranks the ciders in reverse.
#
# ## A check without the tree
#
# A tree never takes a merge back. **Relocation** needs no tree: it starts from random clusters, and moves each
# attribute to the cluster that fits it best, until nothing moves. Does the best of 20 starts find the same clusters?

# %%
partition = CLV3W_kmeans(X, 2, mode_scale=3, init=20, seed=1)
pd.crosstab(get_partition(res, K=2), get_partition(partition), rownames=["tree"], colnames=["relocation"])

# %% [markdown]
# Yes. Each row has only one cell that is not 0, so the two methods agree on every attribute.
#
# ## Exercises
#
# 1. Look at `summary(res, K=3)`. Which attributes make the third cluster, and how much more is explained?
# 2. Leave out the fifth assessor, with `X[:, :, [0, 1, 2, 3, 5, 6]]`. Do the two clusters change?
# 3. `NN=True` forbids negative loadings, as you would want for segments of consumers, who must agree with each other.
#    Predict what it does to sweet and alcoholic, then try it. Why does it change nothing in the simulated block?
# 4. Take the mean over the assessors, `np.asarray(X).mean(axis=2)`, and cluster it with `CLV` and
#    `method="directional"`. Are the clusters the same? Which question of this page can you no longer answer?
