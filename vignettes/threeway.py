# %% [markdown]
# # Three-way data
#
# `CLV3W` clusters the second mode of an array such as products × attributes × assessors. Each cluster has scores
# for the products, loadings for its attributes, and weights for the assessors.

# %%
import numpy as np
import pandas as pd

from clustvarlv import CLV3W, CLV3W_kmeans, data, get_partition, get_weight, plot_var_clv3w, summary

# %% [markdown]
# Seven assessors rated ten ciders on ten attributes (Ledauphin, Hanafi and Qannari, 2006). The data is downloaded
# on first use; without it, we simulate an array of the same shape.

# %%
try:
    X = data("ciders")
except OSError as error:
    print(f"A simulated array stands in for the ciders. {error}")
    rng = np.random.default_rng(1)
    X = rng.normal(size=(10, 2, 1))[:, np.arange(10) % 2] * rng.uniform(0.5, 1.5, 7) + rng.normal(size=(10, 10, 7))

# %% [markdown]
# `mode_scale=3` evens out how widely the assessors use the scale.

# %%
res = CLV3W(X, mode_scale=3, gmax=5)
print(summary(res, K=2))

# %% [markdown]
# The weights show which assessors agree with each dimension.

# %%
weights = get_weight(res, K=2, graph=True)
figure = plot_var_clv3w(res, K=2, labels=True, mode3=True)

# %% [markdown]
# Relocation from random starts needs no tree. To segment consumers, pass `NN=True`, which forbids negative loadings.

# %%
partition = CLV3W_kmeans(X, 2, mode_scale=3, init=20, seed=1)
print(pd.crosstab(get_partition(res, K=2), get_partition(partition)))
