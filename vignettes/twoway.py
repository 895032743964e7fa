# %% [markdown]
# # Two-way clustering
#
# People answer a questionnaire. Is there a small group unlike the rest, and which items give it away? **Two-way
# clustering** sorts the rows and the columns of a table together, so that such a group shows as a block.
#
# We follow Ciampi, González Marcos and Castejón Limas (2005), *Correspondence analysis and two-way clustering*,
# SORT 29(1). Their data is confidential, so ours is **simulated**, with the same shape: 404 people and 20 items
# scored 0, 1 or 2. The figures are numbered as in the paper, and show its steps but not its results.
#
# Items 1 to 4 are nearly always 0, except in a planted group of 24 people. Items 5 to 16 follow one trait, which
# everyone has to some degree. Items 17 to 20 are noise.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from clustobs import plot, set_seed, twoway

rng = np.random.default_rng(1)
planted = pd.Series(np.arange(404) < 24, name="planted")
latent = rng.normal(size=(404, 20))
latent[:, :4] += np.where(planted, 3.0, -2.0)[:, None]
latent[:, 4:16] += 1.6 * rng.normal(size=(404, 1))
X = pd.DataFrame(np.digitize(latent, [-0.5, 0.8]), columns=[f"item{j}" for j in range(1, 21)])
X.iloc[21:27, :8]

# %% [markdown]
# The first three of these people are planted, and the others are not. The usual way to score a questionnaire is to add
# up the items. Do the 24 highest totals find the group?

# %%
highest = X.sum(axis=1).nlargest(24).index
print("Planted people among the 24 highest totals:", planted[highest].sum())

# %% [markdown]
# Only five of them. The twelve items of the trait drown the four that matter.
#
# ## The number of axes
#
# **Correspondence analysis** places rows and columns on a map, so that rows with like proportions lie close together.
# Proportions alone cannot tell a person who scores all 1s from one who scores all 2s. So each item is **doubled**: a
# second column holds 2 minus the score.
#
# The map has many **axes**, and the **eigenvalue** of each says how much of the table's variation it shows. Shuffling
# each column destroys the links between items, and tells us how large an eigenvalue can be by chance. How many axes do
# better than 99 shuffled tables?

# %%
set_seed(1)
res = twoway(X, doubling=(0, 2))
ax = plot(res.scree, main="Figure 1. The data against shuffled tables")
print("number of axes:", res.axes)

# %% [markdown]
# Two, with eigenvalues of 0.26 and 0.14. The third, 0.03, is below the grey band. What do these two axes mean?

# %%
ax = plot(res.ca, figsize=(9, 9))

# %% [markdown]
# The first axis (37% of the variation) is the trait: items 5 to 16 lie on one side, and their doubles on the other. The
# second (20%) lifts items 1 to 4, and a thin band of people with them.
#
# ## The reordered table
#
# `twoway` builds one tree of the people and one of the items, from their places on these axes. It uses Ward's linkage,
# which merges the two clusters that add least to the spread around the cluster means. We can then draw the table in the
# order of the two trees, with a colour for each score. Would fewer axes do, or more do better?

# %%
figure, panels = plt.subplots(1, 4, figsize=(12, 5.5), layout="constrained")
for axes, panel in zip((1, 2, 3, 10), panels):
    fit = twoway(X, doubling=(0, 2), axes=axes)
    table = X.iloc[fit.row_tree.order - 1, fit.col_tree.order - 1]  # The orders count from 1, as in R.
    image = panel.imshow(table, aspect="auto", interpolation="nearest", cmap=plt.get_cmap("YlOrRd", 3))
    panel.set_xticks(range(20), table.columns, rotation=90, fontsize=8)
    panel.set(title=f"axes = {axes}", yticks=[], ylabel="people")
bar = figure.colorbar(image, ticks=[0, 1, 2], label="score")
title = figure.suptitle("Figure 2. The table, ordered by more and more axes")

# %% [markdown]
# With one axis, the planted people are scattered: their high scores on items 1 to 4 show as thin stripes. With two they
# form one dark block. More axes add nothing to that pattern, so we keep two. Which clusters do the trees give, if we
# cut each into three?

# %%
figure = plot(res, k_rows=3, k_cols=3, threshold=0, main="Figure 3. Three clusters each way", figsize=(9, 9))

# %% [markdown]
# The items fall into the three kinds that we made: 1 to 4, 5 to 16, and the noise. One small cluster of people is dark
# on the first kind. What is the **profile** of each cluster of people, its mean score on every item?

# %%
figure = res.plot_profiles(3, main="Figure 4. Profiles of the three clusters")

# %% [markdown]
# Cluster 1 scores about 2 on items 1 to 4, and is ordinary elsewhere. Clusters 2 and 3 are the people high on the trait
# (about 1.7) and the rest (about 0.5). The noise is near 0.9 in all three. Is cluster 1 the planted group?

# %%
pd.crosstab(res.cut(3).rows, planted)

# %% [markdown]
# Exactly: all 24, and nobody else.
#
# ## Again, without the noise
#
# Two axes cannot show everything. The **quality** of a row or a column is the share of its squared distance from the
# centre of the map that they do show. Above one half, it is *well represented*. Which items are?

# %%
res.col_quality.to_frame("quality").T.round(2)

# %% [markdown]
# Items 1 to 4 are above 0.8, and those of the trait near 0.6. The four noise items are at 0.03 or less. People have a
# quality too. What does the table look like, with all that is poorly represented moved to the margin?

# %%
figure = plot(res, k_rows=3, k_cols=3, main="Figure 5, left. Poorly represented at the margin", figsize=(9, 9))

# %% [markdown]
# The noise goes to the right, and 203 people to the bottom. They are mostly those with middling scores, who lie near
# the centre of the map. `refit` repeats the analysis on the other 201 people and 16 items. Are the blocks sharper?

# %%
core = res.refit(threshold=0.5)
figure = plot(core, k_rows=6, k_cols=2, main="Figure 5, right. Fitted without the margin", figsize=(9, 9))

# %% [markdown]
# The margin is still drawn, but it has had no say in the axes or the trees. The rest is almost all dark or all pale.
# As in the paper, we have now cut the people into six clusters. What tells them apart?

# %%
figure = core.plot_profiles(6, main="Figure 6. Profiles of six clusters")

# %% [markdown]
# Clusters 1 to 3 are the planted group, divided by a high, middling or low trait into 4, 11 and 9 people. Clusters 4
# and 6 are both high on the trait, and 5 is low. Take care: we simulated the trait as a smooth scale. The gap between
# high and low is there because we removed the people in between.
#
# ## Bringing everyone back
#
# Half of the people now have no cluster. They can return as **supplementary** rows, which are placed on the new axes
# without changing them, and clustered with the others. Does the planted group survive that?

# %%
sharper = res.refit(threshold=0.5, supplementary=True)
figure = plot(sharper, k_rows=4, k_cols=2, main="Figure 7. With the supplementary people", figsize=(9, 9))
pd.crosstab(sharper.cut(4).rows, planted)

# %% [markdown]
# Yes, it is still a cluster of its own. We asked for four clusters this time. What are the other three?

# %%
figure = sharper.plot_profiles(4, main="Figure 8. Profiles, with everyone")

# %% [markdown]
# High, middling and low on the trait: slices of one scale. Only the planted group is a different *kind* of person, and
# items 1 to 4 are enough to find it.
#
# ## Exercises
#
# 1. Fit with `axes=1`, cut the people into three clusters, and cross them with `planted`. Where do the 24 go?
# 2. Shuffle every column, with `X.apply(rng.permutation)`, and run `twoway` again. How many axes does it find?
# 3. Plant 5 people instead of 24. Is there still a second axis, and do they still get a cluster of their own?
# 4. Refit with thresholds of 0.6 and 0.7, and look at the `X` of each result. Which items are left? What have you lost?
