# %% [markdown]
# # Two-way clustering
#
# The method of Ciampi, González Marcos and Castejón Limas (2005), *Correspondence analysis and two-way clustering*,
# SORT 29(1). Their data is confidential, so ours is **simulated**, with the same shape: 404 people and 20 items
# scored 0, 1 or 2.

# %%

import numpy as np
import pandas as pd

from clustobs import plot, set_seed, twoway

# %% [markdown]
# Twelve items follow one trait, and four are noise. The first four are nearly always absent, except in a planted
# group of 24 people.

# %%
rng = np.random.default_rng(1)
planted = np.arange(404) < 24
latent = rng.normal(size=(404, 20))
latent[:, :4] += np.where(planted, 3.0, -2.0)[:, None]
latent[:, 4:16] += 1.6 * rng.normal(size=(404, 1))
X = pd.DataFrame(np.digitize(latent, [-0.5, 0.8]), columns=[f"item{j}" for j in range(1, 21)])

# %% [markdown]
# ## The number of axes
#
# Each item is doubled, and the eigenvalues are compared with those of tables whose columns were shuffled.

# %%
set_seed(1)
res = twoway(X, doubling=(0, 2))
print(res)
ax = plot(res.scree)
ax = plot(res.ca)

# %% [markdown]
# ## The reordered table
#
# Rows and columns that these axes represent by half or less lie at the margin.

# %%
figure = plot(res, k_rows=4, k_cols=3)
print(pd.crosstab(res.cut(4).rows, planted, colnames=["planted"]))
print(res.col_quality.round(2).to_dict())

# %% [markdown]
# ## Again, without the noise
#
# The axes are fitted on the well represented rows and columns. The other rows come back as supplementary.

# %%
sharper = res.refit(threshold=0.5, supplementary=True)
print(sharper)
figure = plot(sharper, k_rows=4, k_cols=2)
figure = sharper.plot_profiles(4)
print(pd.crosstab(sharper.cut(4).rows, planted, colnames=["planted"]))
