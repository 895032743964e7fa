# %% [markdown]
# # Noise variables, missing values and the bootstrap
#
# Real data has variables that are only weakly related to the others, holes, and too few rows. This
# page shows what ClustVarLV offers for each. Twelve apples were scored by 60 consumers (`pref`), and
# rated by a trained panel on 43 sensory attributes (`senso`).

# %%
import numpy as np
import pandas as pd

from clustvarlv import CLV, CLV_kmeans, boot_clv, data, get_loading, get_partition, imput_clv, plot_var, set_seed

set_seed(1)
senso, pref = data("apples_sh").senso, data("apples_sh").pref

# %% [markdown]
# ## A cluster for noise
#
# Each cluster is summarised by its **latent component**, or synthetic variable: the one new column
# that is most closely related to all its members. A consumer whose taste is like nobody else's must
# still go somewhere, and blurs that component.
#
# With `strategy="kplusone"`, a consumer whose correlation with every component is below `rho` goes to
# an extra cluster, numbered 0. How many does that remove from three segments?

# %%
fits = {
    rho: CLV_kmeans(pref, method="local", clust=3, nstart=20, strategy="kplusone", rho=rho) for rho in (0.2, 0.4, 0.6)
}
aside = {rho: (get_partition(fit) == 0).sum() for rho, fit in fits.items()}
pd.Series(aside, name="consumers set aside").rename_axis("rho").to_frame()

# %% [markdown]
# One at 0.2, eight at 0.4, and 27 of the 60 at 0.6. A higher `rho` gives purer segments that speak
# for fewer people. Who is set aside at 0.6?

# %%
ax = plot_var(fits[0.6])

# %% [markdown]
# Each line is a consumer, on the first two axes of a principal component analysis. The three segments
# are now tight bundles. Most of the grey consumers point elsewhere, or have short lines: their tastes
# are not the main ones.
#
# ## Sparse components
#
# `strategy="sparselv"` is gentler. A variable that fits badly stays in its cluster, but its
# **loading**, its weight in the component, becomes zero. Do any of the sensory attributes fit that
# badly?

# %%
sparse = CLV_kmeans(senso, method="directional", clust=4, strategy="sparselv", rho=0.5)
loadings = get_loading(sparse, graph=True)

# %% [markdown]
# Just one: `iodampt` has no bar in cluster 4. The other 42 all help to make their components. Bars
# have both signs because these groups are *directional*: sweet and acid belong together, as two ends
# of one scale.
#
# ## Missing values
#
# Can we cluster a table with holes? We hide about a twentieth of the panel's ratings, so that we know
# the truth, and compare the clusters with those of the full table.

# %%
hidden = np.random.default_rng(1).random(senso.shape) < 0.05
incomplete = senso.mask(hidden)
full = CLV(senso, method="directional", nmax=4, graph=False)
res = CLV(incomplete, method="directional", nmax=4, graph=False)
pd.crosstab(get_partition(full, K=4).rename("full table"), get_partition(res, K=4).rename("with holes"))

# %% [markdown]
# The clusters are numbered differently, but each row has one large count: 37 of the 43 attributes
# stay with their cluster.
#
# Can the clusters fill the holes? `imput_clv` guesses a missing rating from the component of its
# cluster. R puts in the component itself, and `regression=True` first fits it to the variable. We
# compare both with the simplest guess, the mean of the column.

# %%
guesses = {
    "R's way": imput_clv(res, incomplete, K=4).X0imput,
    "regression": imput_clv(res, incomplete, K=4, regression=True).X0imput,
    "column means": incomplete.fillna(incomplete.mean()),
}
errors = pd.DataFrame({name: ((guess - senso) / senso.std()).to_numpy()[hidden] for name, guess in guesses.items()})
np.sqrt((errors**2).mean()).round(2).to_frame("typical error, in standard deviations")

# %% [markdown]
# R's way (1.64) is worse than the column means (1.13), because the component of a large directional
# group varies more than any one member. Regression is best (1.01), but not by much: with twelve
# apples, there is little to learn from.
#
# Does the cluster for noise still work with holes?

# %%
CLV_kmeans(incomplete, method="directional", clust=4, nstart=10, strategy="kplusone", rho=0.5).by_cluster().round(1)

# %% [markdown]
# Yes. Cluster 0 holds `iodampt` alone, the attribute that had the zero loading.
#
# ## Stability
#
# Would another 60 consumers give the same segments? The **bootstrap** imitates a new panel by drawing
# 60 of ours at random, with repeats. Consumers are columns, hence `case="column"`. We do it 50 times,
# and compare each new partition with ours.

# %%
boot = boot_clv(CLV(pref, method="local", nmax=6, graph=False), case="column", B=50)
boot.tmean.round(2)

# %% [markdown]
# The table has the means, without the most extreme resamples, and the boxes show the spread. All four
# measures are 1 when the partitions are the same:
#
# - `Rand` is the share of pairs of consumers on which they agree, together or apart.
# - `ARI`, the adjusted Rand index, corrects it so that chance gives 0.
# - `CoheP`, the cohesion, says how well consumers who were together stay together.
# - `IsolP`, the isolation, says how well those who were apart stay apart.
#
# Two segments are very stable (an ARI of 0.91), and three fairly so (0.78). With four it falls to
# 0.56, so this panel supports three at most.
#
# ## Exercises
#
# 1. Compare `.by_cluster()` of the three results in `fits`. How much does the variance explained rise
#    as consumers are set aside?
# 2. Raise `rho` to 0.8 with `"sparselv"`. How many attributes now have a zero loading?
# 3. Hide a tenth of the ratings instead of a twentieth. Does regression still beat the column means?
# 4. Run the bootstrap with `case="row"`, which draws the apples instead. Are three segments as
#    stable? What question does this answer?
