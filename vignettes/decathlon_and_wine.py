# %% [markdown]
# # ClustOfVar: the 2012 paper
#
# Section 4 of Chavent, Kuentz-Simonet, Liquet and Saracco (2012), *ClustOfVar: An R Package for the
# Clustering of Variables*, Journal of Statistical Software 50(13), line by line.

# %%
import matplotlib.pyplot as plt

from clustobs import princomp
from clustofvar import PCAmix, boxplot, cutreevar, data, hclustvar, kmeansvar, plot, set_seed, stability

# %% [markdown]
# ## Quantitative data
#
# 41 athletes in the ten events of the decathlon. Figure 1 is the correlation circle of their PCA.

# %%
decathlon = data("decathlon")
print(decathlon.iloc[:, 0:4].head(6))
X = decathlon.iloc[:, 0:10]
ax = plot(PCAmix(X, graph=False), choice="cor")

# %% [markdown]
# Figure 2: the aggregation levels suggest three clusters. The tree shows how strongly variables are linked,
# not in which direction.

# %%
tree = hclustvar(X)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
ax = plot(tree, type="index", ax=left)
ax = plot(tree, ax=right)

# %% [markdown]
# Figure 3: the stability of the partitions over 40 bootstrap samples. The paper does not give its seed.

# %%
set_seed(1)
stab = stability(tree, B=40, graph=False)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
ax = plot(stab, main="Stability of the partitions", ax=left)
ax = boxplot(stab.matCR, main="Dispersion of the adjusted Rand index", ax=right)

# %% [markdown]
# With three clusters, each has a single eigenvalue above 1.

# %%
P3 = cutreevar(tree, 3, matsim=True)
cluster = P3.cluster
for k in (1, 2, 3):
    print((princomp(X.loc[:, cluster == k], cor=True).sdev ** 2).round(4).tolist())
print(P3)

# %% [markdown]
# The similarities within the first cluster, the memberships, the squared loadings, and the synthetic variables.

# %%
print(P3.sim["cluster1"].round(2))
print(P3.cluster.to_dict())
for name, loadings in P3.var.items():
    print(name, loadings.to_string(float_format="{:.7f}".format), sep="\n")
print(P3.scores.head(6).to_string(float_format="{:.7f}".format))

# %% [markdown]
# ## Mixed data
#
# 21 wines, with two qualitative variables and 27 sensory scores. Figure 4 is their tree.

# %%
wine = data("wine")
print(wine.iloc[:, 0:4].head(6).to_string())
X_quanti = wine.iloc[:, 2:29]
X_quali = wine.iloc[:, 0:2]
tree = hclustvar(X_quanti, X_quali)
ax = plot(tree, k=6)

# %% [markdown]
# For `Soil`, the squared loading is a correlation ratio, and there is no correlation.

# %%
part_hier = cutreevar(tree, 6)
print(part_hier.var["cluster1"].to_string(float_format="{:.7f}".format))

# %% [markdown]
# The gain in cohesion of k-means depends on its random starts; the paper's run reached 51.02.

# %%
part_km = kmeansvar(X_quanti, X_quali, init=6, nstart=10)
print(f"k-means:      E = {part_km.E:.5f}")
print(f"hierarchical: E = {part_hier.E:.5f}")
