# %% [markdown]
# # Clustering of observations
#
# The steps of a first course: distances, k-means, trees, and the number of clusters. The data is the arrest rates
# of the 50 US states in 1973.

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
# Two people answer ten yes-or-no questions. Shared absences count for the matching coefficient, not for Jaccard's.

# %%
answers = [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 1, 0, 0, 0]]
print("matching:", 1 - dist(answers, "matching").values, " Jaccard:", 1 - dist(answers, "jaccard").values)

mixed = pd.DataFrame([[1, 2, 0, 1, 0], [-1, 1, 0, 0, 1]], columns=["Q1", "Q2", "Q3", "Q4", "Q5"])
types = {"symm": ["Q3", "Q4"], "asymm": ["Q5"]}
print("Gower:", 1 - daisy(mixed, "gower", type=types, weights=[3, 1, 1, 1, 1], ranges={"Q1": 5, "Q2": 5}).values)

# %% [markdown]
# ## k-means, step by step
#
# Five points, and the squared distances from each to the two means.

# %%
points = pd.DataFrame({"x1": [-1, -0.5, 0, 0.5, 1], "x2": [-1, 0, 0.5, -0.5, 1]}, index=range(1, 6))
for number, step in kmeans(points, cluster=[1, 1, 2, 2, 1], algorithm="Lloyd", keep_steps=True).steps.items():
    print(f"Step {number}: clusters {step.cluster.tolist()}", step.distances.T.round(2), sep="\n")

# %% [markdown]
# ## k-means on the states
#
# Distances depend on units, so the variables are standardised first.

# %%
crime = data("USArrests")
crime_st = scale(crime)
set_seed(1)
crime_km5 = kmeans(crime_st, centers=5, nstart=25)
print(crime_km5.size, list(crime.index[crime_km5.cluster == 1]))
crime_acp = princomp(crime, cor=True)
ax = plot_clusters(crime_acp, crime_km5)

# %% [markdown]
# ## Trees
#
# Single linkage chains; average linkage does so less. The flexible method with α = 0.75 has β = -0.5.

# %%
crime_D = dist(crime_st, method="euclidean")
ax = plot(hclust(crime_D, method="single"), hang=-1, main="Single linkage")
crime_average = hclust(crime_D, method="average")
ax = plot(crime_average, main="Average linkage")
boxes = rect_hclust(crime_average, k=4)

crime_flex = agnes(crime_D, method="flexible", par_method=0.75)
ax = plot(crime_flex, "banner")
ax = plot(crime_flex, k=5, main="Flexible (beta = -0.5)")
print(cutree(crime_flex, k=[2, 5]).head(8))

# %% [markdown]
# `diana` works from the top down: it splits the widest cluster, until every state stands alone.

# %%
crime_diana = diana(crime_D)
ax = plot(crime_diana, which_plots=2, k=4)
print(pd.crosstab(cutree(crime_diana, 4), cutree(crime_average, 4), rownames=["diana"], colnames=["average"]))

# %% [markdown]
# ## How many clusters

# %%
figure, panels = plt.subplots(1, 3, figsize=(13, 3.6), layout="constrained")
for index, panel in zip(("ccc", "ch", "pseudot2"), panels):
    chosen = NbClust(data=crime_st, diss=crime_D, distance=None, method="average", index=index)
    print(index, chosen.Best_nc.round(4).to_dict())
    plot(chosen, ax=panel)

# %% [markdown]
# ## The crime rates of 1977
#
# Courses often use another table, of seven crime rates, which is downloaded on first use. How many clusters does
# the cubic clustering criterion find there?

# %%
try:
    rates = data("crime")
except OSError as error:
    print(error)
else:
    ccc = NbClust(data=rates, diss=dist(scale(rates)), distance=None, method="average", index="ccc")
    print(ccc.All_index.round(4).head(), ccc.Best_nc.round(4).to_dict(), sep="\n")

# %% [markdown]
# The criterion is 11.9779 for two clusters and 1.4285 for three, and negative from four on: it chooses two.
