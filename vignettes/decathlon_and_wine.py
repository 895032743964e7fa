# %% [markdown]
# # ClustOfVar: the 2012 paper
#
# Which columns of a table say the same thing? We ask it of athletes and then of wines, following
# section 4 of Chavent, Kuentz-Simonet, Liquet and Saracco (2012), *ClustOfVar: An R Package for the
# Clustering of Variables*, Journal of Statistical Software 50(13). Figures are numbered as in the
# paper.

# %%
import matplotlib.pyplot as plt
import pandas as pd

from clustobs import princomp
from clustofvar import PCAmix, boxplot, cutreevar, data, hclustvar, kmeansvar, plot, set_seed, stability

pd.set_option("display.precision", 7)  # As many decimals as the paper prints.

# %% [markdown]
# ## Ten events of the decathlon
#
# We have the results of 41 athletes. What do they look like?

# %%
X = data("decathlon").iloc[:, :10]
X.iloc[:6, :4]

# %% [markdown]
# Races are in seconds, so less is better. Jumps and throws are in metres, so more is better.
#
# Which events go together? A principal component analysis (PCA) gives a first picture (figure 1).

# %%
ax = plot(PCAmix(X, graph=False), choice="cor")

# %% [markdown]
# Long lines that point the same way are correlated events: the shot put and the discus, or the 100
# metres and the hurdles. But this plane holds only half of the variance (32.72% + 17.37%), and says
# almost nothing of the pole vault.
#
# ### How many clusters?
#
# `hclustvar` uses all the variance. It starts with each event alone, and keeps merging the two most
# alike clusters. The height of a merge is the information that it loses. Where does merging become
# costly (figure 2)?

# %%
tree = hclustvar(X)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
ax = plot(tree, type="index", ax=left)
ax = plot(tree, ax=right)

# %% [markdown]
# Read the left panel from right to left. The height rises gently until three clusters are left
# (0.85), then jumps to 1.2 for two. That suggests three. The tree shows how strongly events are
# linked, not in which direction.
#
# Would other athletes give the same clusters? `stability` draws 41 athletes from ours at random, with
# repeats, and clusters the events again. The adjusted Rand index compares the new clusters with ours:
# 1 if they are the same, and about 0 if they agree only by chance (figure 3).

# %%
set_seed(1)  # The paper does not give its seed, so its figure differs a little.
stab = stability(tree, B=40, graph=False)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
ax = plot(stab, main="Stability of the partitions", ax=left)
ax = boxplot(stab.matCR, main="Dispersion of the adjusted Rand index", ax=right)

# %% [markdown]
# Over 40 such samples, five clusters are the most stable, with a mean of 0.8 against 0.6 for three.
# Two kinds of evidence can disagree. Like the paper, we go on with three.
#
# ### What are the three clusters?

# %%
P3 = cutreevar(tree, 3, matsim=True)
P3

# %% [markdown]
# Cluster 1 is speed, cluster 2 is mostly throwing, and cluster 3 pairs the pole vault with the 1500
# metres, which are only weakly related. The last line lists the parts of the result: `P3.cluster`,
# for one, gives each event's cluster.
#
# The **gain in cohesion** says how far we have come from one cluster for all events (0%) towards one
# for each (100%). Three clusters go 41.55% of the way.
#
# Does each cluster measure just one thing? In a PCA of the cluster, each eigenvalue above 1 is a
# dimension that is worth more than a whole variable.

# %%
eigenvalues = {f"cluster{k}": princomp(X.loc[:, P3.cluster == k], cor=True).sdev ** 2 for k in (1, 2, 3)}
pd.DataFrame(eigenvalues).round(4)

# %% [markdown]
# Each has a single eigenvalue above 1, so none needs splitting. (Cluster 3 has two events, hence two
# eigenvalues.)
#
# How alike are the events of cluster 1? The similarity of two numeric variables is their squared
# correlation.

# %%
P3.sim["cluster1"].round(2)

# %% [markdown]
# All pairs are about equally close, from 0.26 to 0.36.
#
# ### One score for each cluster
#
# A cluster is summarised by its **synthetic variable**: the one new column that is most closely
# related to all its members at once. How well does it stand for them? A member's **squared loading**
# is its squared correlation with that column, from 0 (unrelated) to 1 (the same information).

# %%
pd.concat(P3.var)

# %% [markdown]
# In cluster 1, all four are near two thirds. The long jump's correlation has the other sign: it is a
# distance, and the others are times. In cluster 2, the javelin fits poorly, at 0.25.
#
# How does each athlete score on the three synthetic variables?

# %%
P3.scores.head(6)

# %% [markdown]
# The average athlete scores 0. The sign of a synthetic variable is arbitrary, so read it with the
# correlations above. Cluster 1 rises with the long jump and falls with the times, so Clay (1.38) is
# fast and Yurkov (-2.03) is slow. Cluster 2 *falls* as the throws get longer, so Yurkov (-1.89) is a
# strong thrower.
#
# ## Wines: numbers and categories together
#
# Can a category share a cluster with numbers? For 21 Loire wines, we have the label of origin, the
# soil, and 27 scores from a tasting.

# %%
wine = data("wine")
X_quanti, X_quali = wine.iloc[:, 2:29], wine.iloc[:, :2]
wine.iloc[:6, :4]

# %% [markdown]
# `hclustvar` takes the numeric columns first and the qualitative ones second. The paper cuts this
# tree into six clusters (figure 4). Where do `Label` and `Soil` go?

# %%
tree = hclustvar(X_quanti, X_quali)
ax = plot(tree, k=6)

# %% [markdown]
# `Label` pairs with `Phenolic`, and `Soil` joins spice, bitterness and strength of odour in
# cluster 1. How well does it fit there?

# %%
part_hier = cutreevar(tree, 6)
part_hier.var["cluster1"]

# %% [markdown]
# Best of all six. For a qualitative variable, the squared loading is a **correlation ratio**: the
# four kinds of soil explain 78% of the variance of the synthetic variable. Categories have no order,
# so there is no correlation, and the table says NaN.
#
# ### Does k-means find better clusters?
#
# `kmeansvar` builds no tree. From a random start, it moves each variable to the closest synthetic
# variable until nothing moves. We keep the best of ten starts, and compare the gains in cohesion, E.

# %%
part_km = kmeansvar(X_quanti, X_quali, init=6, nstart=10)
print(f"Gain in cohesion (%) of k-means:  E = {part_km.E:.5f}")
print(f"Gain in cohesion (%) of the tree: E = {part_hier.E:.5f}")

# %% [markdown]
# Not this time: 56.13% against the tree's 56.84%, which is the paper's figure. K-means depends on its
# starts, and the paper's run reached 51.02%.
#
# ## Exercises
#
# 1. Cut the tree of the decathlon, `hclustvar(X)`, into the five clusters that stability prefers.
#    Which events are now alone, and what is the gain in cohesion?
# 2. Turn the 100 metres into a speed, `100 / X["100m"]`, and cluster again. Do the three clusters
#    change? What happens to the signs in `.var`?
# 3. Run `kmeansvar` on the wines with `nstart=1` and the seeds 1 to 10 (`seed=`). How far apart are
#    the best and the worst gain in cohesion?
# 4. Cluster the wines without `X_quali`. With six clusters, which variables does `Phenolic` join?
