# %% [markdown]
# # ClustVarLV: the 2015 paper
#
# The examples of Vigneau, Chen and Qannari (2015), *ClustVarLV: An R Package for the Clustering of Variables
# Around Latent Variables*, The R Journal 7(2), and of the R package's introduction.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from clustvarlv import (
    CLV,
    LCLV,
    CLV_kmeans,
    data,
    get_comp,
    get_load,
    get_loading,
    get_partition,
    plot,
    plot_var,
    scale,
    set_seed,
    stand_quali,
    summary,
)

# %% [markdown]
# ## Directional groups
#
# 31 psychological items, answered by 559 elderly people. The criterion jumps from five groups to four
# (figure 2), and the five are the questionnaire's own blocks. The data is downloaded on first use.

# %%
try:
    AUPA_psycho = data("AUPA_psycho")
except OSError as error:
    print(f"The AUPA example is left out, because its data could not be had. {error}")
else:
    res_clv = CLV(AUPA_psycho, method="directional", sX=True, graph=False)
    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
    plot(res_clv, type="dendrogram", ax=left)
    plot(res_clv, type="delta", cex=0.7, ax=right)
    print(summary(res_clv, K=5))

# %% [markdown]
# ## Qualitative variables
#
# Each level becomes a variable of its own (figure 3).

# %%
wine = data("wine", package="FactoMineR")
X_quanti = wine.iloc[:, 2:29]
X_quali = wine.iloc[:, 0:2]
Xbig = pd.concat([scale(X_quanti), stand_quali(X_quali)], axis=1)
resclv = CLV(Xbig, method="directional", sX=False, graph=False)
ax = plot(resclv, "delta")
print(summary(resclv, K=6))

# %% [markdown]
# ## Local groups
#
# 60 consumers scored 12 apples. Two who disagree must not share a segment, so the sign counts (figure 4).

# %%
apples_sh = data("apples_sh")
res_seg = CLV(X=apples_sh.pref, method="local", graph=False)
ax = plot(res_seg, "dendrogram")
print("segments:", get_partition(res_seg, K=3).value_counts().sort_index().tolist())
ax = plot_var(res_seg, K=3, v_symbol=True)
comp = get_comp(res_seg, K=3)

# %% [markdown]
# ## Information on the observations
#
# The components must now be combinations of the apples' sensory attributes, whose weights explain each segment.

# %%
res_segext = CLV(X=apples_sh.pref, Xr=apples_sh.senso, method="local", sX=True, sXr=True, graph=False)
print(pd.crosstab(get_partition(res_seg, K=3), get_partition(res_segext, K=3)))
load3G = get_load(res_segext, K=3, graph=True)

# %% [markdown]
# ## Information on the variables, and on both
#
# The paper gives no data here, so the consumers' traits `Z` are simulated: one follows their segment.

# %%
rng = np.random.default_rng(1)
Z = pd.DataFrame(rng.uniform(size=(60, 3)), index=apples_sh.pref.columns, columns=["age", "income", "habit"])
Z["age"] += get_partition(res_seg, K=3) == 1
res_u = CLV(X=apples_sh.pref, Xu=Z, method="local", graph=False)
print(get_load(res_u, K=3).round(2))

resL = LCLV(X=apples_sh.pref, Xr=apples_sh.senso, Xu=Z)
ak = get_load(resL, K=4).loading_v
uk = get_load(resL, K=4).loading_u
ck = get_comp(resL, K=4).compc
tk = get_comp(resL, K=4).compt
parti4G = get_partition(resL, K=4)
print(uk.round(2))

# %% [markdown]
# ## The sensory attributes, and k-means
#
# Four directional groups of attributes; then k-means, from the tree's partition and from random starts.

# %%
resclv_senso = CLV(X=apples_sh.senso, method="directional", sX=True, graph=False)
ax = plot_var(resclv_senso, K=4, label=True, cex_lab=0.8)
figure = plot_var(resclv_senso, K=4, beside=True)
print(get_partition(resclv_senso, K=4, type="matrix").head())
print(get_loading(resclv_senso, K=4)[2].round(2))

set_seed(1)
settings = {"X": apples_sh.pref, "Xr": apples_sh.senso, "method": "local", "sX": True, "sXr": True}
res_clvkm_hc = CLV_kmeans(**settings, clust=res_segext[3].clusters.iloc[0])
res_clvkm_rd = CLV_kmeans(**settings, clust=3, nstart=100)
print(pd.crosstab(get_partition(res_clvkm_hc, K=3), get_partition(res_clvkm_rd, K=3)))
