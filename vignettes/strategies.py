# %% [markdown]
# # Noise variables, missing values and the bootstrap
#
# What ClustVarLV offers for data that is not clean.

# %%
import numpy as np

from clustvarlv import (
    CLV,
    CLV_kmeans,
    boot_clv,
    data,
    get_loading,
    get_partition,
    imput_clv,
    plot_var,
    set_seed,
    summary,
)

# %% [markdown]
# ## A noise cluster
#
# With `"kplusone"`, a consumer who correlates with no segment by `rho` goes to cluster 0.

# %%
set_seed(1)
senso, pref = data("apples_sh").senso, data("apples_sh").pref
for rho in (0.2, 0.4, 0.6):
    res = CLV_kmeans(pref, method="local", clust=3, nstart=20, strategy="kplusone", rho=rho)
    print(f"rho = {rho}: {(get_partition(res) == 0).sum()} consumers set aside")
ax = plot_var(res)

# %% [markdown]
# ## Sparse components
#
# With `"sparselv"`, such a variable stays in its cluster, with a zero loading.

# %%
sparse = CLV_kmeans(senso, method="directional", clust=4, strategy="sparselv", rho=0.5)
print(summary(sparse).zero_loading)
loadings = get_loading(sparse, graph=True)

# %% [markdown]
# ## Missing values
#
# We hide a twentieth of the scores, cluster what is left, and fill the holes from the components. R puts in the
# component itself, which overshoots in large directional groups; `regression=True` does not.

# %%
hidden = np.random.default_rng(1).random(senso.shape) < 0.05
incomplete = senso.mask(hidden)
res = CLV(incomplete, method="directional", nmax=4, graph=False)
guesses = {
    "R's way": imput_clv(res, incomplete, K=4).X0imput,
    "regression": imput_clv(res, incomplete, K=4, regression=True).X0imput,
    "column means": incomplete.fillna(incomplete.mean()),
}
for name, guess in guesses.items():
    errors = ((guess - senso) / senso.std()).to_numpy()[hidden]
    print(f"{name}: error of {np.sqrt(np.mean(errors**2)):.2f} standard deviations")
print(CLV_kmeans(incomplete, method="directional", clust=4, nstart=10, strategy="kplusone", rho=0.5))

# %% [markdown]
# ## Stability
#
# The consumers are a sample, so we resample the columns.

# %%
boot = boot_clv(CLV(pref, method="local", nmax=6, graph=False), case="column", B=50)
print(boot)
