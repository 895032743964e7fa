# %% [markdown]
# # Clustering of observations
#
# Which rows of a table are alike? This page follows the steps of a first course: measure likeness, form clusters by
# k-means or by a tree, and choose how many to keep.

# %%
import matplotlib.pyplot as plt
import pandas as pd

from clustobs import (
    NbClust,
    agnes,
    cutree,
    daisy,
    data,
    diana,
    dist,
    hclust,
    kmeans,
    plot,
    plot_clusters,
    princomp,
    rect_hclust,
    scale,
    set_seed,
)

# %% [markdown]
# ## Similarities
#
# A **similarity** runs from 0 (nothing in common) to 1 (the same). `dist` gives the opposite, a **dissimilarity**, so
# we subtract it from 1. Two people answer ten yes-or-no questions, and each says yes twice. How alike are they?

# %%
answers = [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 1, 0, 0, 0]]
similarity = {method: 1 - dist(answers, method).values[0] for method in ("matching", "jaccard")}
pd.DataFrame(similarity, index=["similarity"]).round(2)

# %% [markdown]
# It depends on whether a shared "no" counts. The matching coefficient counts it: they agree on 8 questions of 10.
# Jaccard's looks only at the three questions to which someone said yes, and they agree on one.
#
# What if the questions are of different kinds? Gower's coefficient scores each from 0 to 1, and takes a weighted mean.
# Here Q1 and Q2 are numbers with a range of 5, and Q1 counts three times. The rest are yes or no: a shared "no" would
# count for Q3 and Q4 (*symmetric*), but not for Q5 (*asymmetric*).

# %%
mixed = pd.DataFrame([[1, 2, 0, 1, 0], [-1, 1, 0, 0, 1]], columns=["Q1", "Q2", "Q3", "Q4", "Q5"])
types = {"symm": ["Q3", "Q4"], "asymm": ["Q5"]}
gower = daisy(mixed, "gower", type=types, weights=[3, 1, 1, 1, 1], ranges={"Q1": 5, "Q2": 5})
print("Gower:", 1 - gower.values)

# %% [markdown]
# The five scores are 0.6, 0.8, 1, 0 and 0, so the similarity is (3 × 0.6 + 0.8 + 1) / 7 = 0.514.
#
# ## k-means, step by step
#
# **k-means** computes the mean of each cluster, moves every point to the nearest mean, and repeats until nothing moves.
# We put five points in two poor clusters. At each step, what is their squared distance to the two means?

# %%
points = pd.DataFrame({"x1": [-1, -0.5, 0, 0.5, 1], "x2": [-1, 0, 0.5, -0.5, 1]}, index=range(1, 6))
steps = kmeans(points, cluster=[1, 1, 2, 2, 1], algorithm="Lloyd", keep_steps=True).steps
tables = {f"step {n}": step.distances.add_prefix("to ").assign(cluster=step.cluster) for n, step in steps.items()}
pd.concat(tables, axis=1).round(2)

# %% [markdown]
# At step 1, point 3 is in cluster 2 but nearer to mean 1 (0.28 against 0.31), and point 5 is nearer to mean 2. Both
# move, and so do the means. That sends point 3 back. At step 3 every point is nearest to its own mean, and we stop.
#
# ## k-means on the states
#
# Now for real data: arrests per 100,000 people in the 50 US states in 1973, and the percentage who live in towns. Can
# we measure distances on the table as it is?

# %%
crime = data("USArrests")
crime.agg(["mean", "std"]).round(1)

# %% [markdown]
# No. Assault varies 19 times as much as murder, and would decide nearly alone. `scale` **standardises** each column, to
# a mean of 0 and a standard deviation of 1. The end of k-means depends on its start, so we keep the best of 25 random
# starts. What are five clusters like?

# %%
crime_st = scale(crime)
set_seed(1)
crime_km5 = kmeans(crime_st, centers=5, nstart=25)
crime.groupby(crime_km5.cluster).mean().round(1).assign(states=crime_km5.size)

# %% [markdown]
# Clusters 2 and 4 both have many arrests, but 2 is urban (76.5%) and 4 much less so (54.3%). Cluster 1 is urban with
# far fewer arrests, 5 is rural with the fewest, and 3 lies in the middle. Which states are they? The first two
# **principal components** give the flat map that keeps most of the variance.

# %%
crime_acp = princomp(crime, cor=True)
ax = plot_clusters(crime_acp, crime_km5)

# %% [markdown]
# The map keeps 87% of the variance, and a star marks each cluster's mean. Arrests rise from left to right. Cluster 4 is
# the South-East, and cluster 1, at the bottom, has urban states such as New Jersey and Massachusetts. The clusters
# touch: there is little empty space between them.
#
# ## Trees
#
# A **tree** starts with each state alone, and keeps merging the two nearest clusters. The height of a merge is their
# distance. But how far apart are two *clusters*? The rule for that is the **linkage**.
#
# | Linkage | The distance between two clusters is |
# |---|---|
# | Single | That of their two nearest members |
# | Complete | That of their two furthest members |
# | Average | The mean over all pairs, with one member from each |
# | Centroid | That between their means |
# | Median | That between their centres, where a merged cluster's centre is halfway between those of its two parts |
# | Ward's | Based on how much merging them adds to the sum of squared distances from the cluster means |
#
# Does the choice matter? We start with the two extremes, and colour four clusters.

# %%
crime_D = dist(crime_st, method="euclidean")
trees = {method: hclust(crime_D, method=method) for method in ("single", "complete", "average", "ward.D2")}
figure, panels = plt.subplots(2, figsize=(10, 9), layout="constrained")
ax = plot(trees["single"], k=4, hang=-1, main="Single linkage", ax=panels[0])
ax = plot(trees["complete"], k=4, hang=-1, main="Complete linkage", ax=panels[1])

# %% [markdown]
# Very much. Single linkage **chains**: one near neighbour is enough to join, so one cluster swallows 46 states and
# leaves Alaska, Florida, and California with Nevada. Complete linkage needs all members to be near, and makes compact
# clusters. What does the compromise, the average, give?

# %%
ax = plot(trees["average"], main="Average linkage")
boxes = rect_hclust(trees["average"], k=4)

# %% [markdown]
# Two main branches, of 20 states with many arrests and 30 with few. Alaska is unusual enough to get one of the four
# boxes to itself. Does Ward's linkage, which aims at the same sum of squares as k-means, agree?

# %%
ax = plot(trees["ward.D2"], k=4, hang=-1, main="Ward's linkage")

# %% [markdown]
# It also finds two main branches. But adding one state to a cluster costs little, so Alaska joins others, and the
# fourth cluster comes from dividing the large branch.
#
# The centroid and median linkages need *squared* distances. What is odd about their trees?

# %%
trees |= {method: hclust(crime_D**2, method=method) for method in ("centroid", "median")}
figure, panels = plt.subplots(2, figsize=(10, 9), layout="constrained")
ax = plot(trees["centroid"], k=4, hang=-1, main="Centroid linkage", ax=panels[0])
ax = plot(trees["median"], k=4, hang=-1, main="Median linkage", ax=panels[1])

# %% [markdown]
# Look closely: in each tree, five merges lie a little *below* the one before. Such an **inversion** happens when the
# centre of a new cluster is nearer to a third cluster than its two parts were to each other. Cut these trees by a
# number of clusters, never by a height.
#
# ## The flexible linkage
#
# When R and S merge, the flexible linkage puts any other cluster T at a distance of α d(T, R) + α d(T, S) + β d(R, S),
# with β = 1 − 2α. A negative β pushes a merged cluster away from the rest, which works against chaining. The usual
# choice is −0.25, or −0.5 if there may be outliers. What does −0.5, which is α = 0.75, do with Alaska?

# %%
trees["flexible"] = agnes(crime_D, method="flexible", par_method=0.75)
ax = plot(trees["flexible"], k=5, main="Flexible linkage (β = −0.5)")

# %% [markdown]
# Alaska joins a cluster early, and even the smallest of five clusters has seven states. A **banner** shows the same
# tree as bars, which start at the height where two neighbours join. How early do the states find company?

# %%
ax = plot(trees["flexible"], "banner")

# %% [markdown]
# Very early, compared with the last merge: the banner is nearly full. The *agglomerative coefficient*, 0.98, measures
# that. It does not prove that the clusters are good, since a negative β stretches the last merges of any tree.
#
# `cutree` turns a tree into cluster numbers. Where do the first states go, with two clusters and with five?

# %%
cutree(trees["flexible"], k=[2, 5]).head(8)

# %% [markdown]
# Alabama and Alaska are together among two clusters, and apart among five. The cuts of one tree are *nested*: a finer
# cut only divides the clusters of a coarser one. How does that look on the map?

# %%
figure, panels = plt.subplots(2, figsize=(9, 12), layout="constrained")
for k, panel in zip((2, 5), panels):
    plot_clusters(crime_acp, cutree(trees["flexible"], k), main=f"Flexible linkage, {k} clusters", ax=panel)

# %% [markdown]
# The first cut separates many arrests from few. The finer one divides each side, largely by how urban the states are.
#
# ## The linkages compared
#
# How large are the four clusters of each tree?

# %%
sizes = {method: cutree(tree, 4).value_counts().to_numpy() for method, tree in trees.items()}
pd.DataFrame(sizes, index=["largest", "second", "third", "smallest"]).T

# %% [markdown]
# Single, average, centroid and median linkage leave a state alone, which helps to spot outliers. Complete, Ward's and
# flexible linkage make clusters of more even size. So the sizes say as much about the linkage as about the states. Nor
# do equal sizes mean equal clusters: the median tree's seven are rural states, and the centroid tree's the South-East.
#
# `diana` builds a tree from the top down. It splits the widest cluster, until every state stands alone. Does it find
# the same clusters as merging does?

# %%
crime_diana = diana(crime_D)
ax = plot(crime_diana, which_plots=2, k=4)
pd.crosstab(cutree(crime_diana, 4), cutree(trees["average"], 4), rownames=["diana"], colnames=["average"])

# %% [markdown]
# Nearly. Both have the same two main branches, and the same cluster of seven. `diana` keeps Alaska with twelve others,
# and divides the 30 states with few arrests into 17 and 13.
#
# ## How many clusters
#
# No rule is always right, so we ask three:
#
# - The **cubic clustering criterion** (`ccc`) compares the clusters with those of evenly spread points. Above 2 is
#   good, and below 0 is poor.
# - The **pseudo-F** (`ch`) is the variance between clusters over that within them. Higher is better.
# - The **pseudo-t²** (`pseudot2`) is high at K if the next split, into K + 1, separates two distinct clusters.
#   `NbClust` takes the first K at which it is below a critical value.
#
# What do they say of the average linkage?

# %%
figure, panels = plt.subplots(1, 3, figsize=(13, 3.6), layout="constrained")
best = {}
for index, panel in zip(("ccc", "ch", "pseudot2"), panels):
    chosen = NbClust(data=crime_st, diss=crime_D, distance=None, method="average", index=index)
    plot(chosen, ax=panel)
    best[index] = chosen.Best_nc
pd.DataFrame(best).round(4)

# %% [markdown]
# All three choose two clusters. But even the best `ccc` is −0.141: two clusters are a handy summary of the states,
# rather than two separate kinds of state.
#
# ## The crime rates of 1977
#
# Courses often use another table, of seven crime rates, which is downloaded on first use. How many clusters does
# the cubic clustering criterion find there?

# %%
try:
    rates = data("crime")
except OSError as error:
    print(f"The crime rates of 1977 are left out. {error}")
    criterion = None
else:
    ccc = NbClust(data=rates, diss=dist(scale(rates)), distance=None, method="average", index="ccc")
    criterion = ccc.All_index.to_frame().head().round(4)
criterion

# %% [markdown]
# With that table, the criterion is 11.9779 for two clusters and 1.4285 for three, and negative from four on: it chooses
# two. Note that this tree is built from the standardised rates, but the criterion is computed on the raw ones.
#
# ## Exercises
#
# 1. Run `kmeans(crime_st, 5, seed=s)` for ten seeds, and compare each `tot_withinss`, the sum of squares within the
#    clusters, with that of `crime_km5`. How often is one start enough?
# 2. Run k-means on `crime` without standardising it. Find each cluster's lowest and highest `Assault`. Do the ranges
#    overlap?
# 3. Drop Alaska from `crime_st`, and build the average tree again. How large are its four clusters now?
# 4. `NbClust(crime_st, method="ward.D2").votes()` asks many rules at once. Which number of clusters comes second, and
#    can you see why in Ward's tree?
