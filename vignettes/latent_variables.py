# %% [markdown]
# # ClustVarLV: the 2015 paper
#
# `CLV` clusters variables around **latent components**. A cluster's latent component is its synthetic
# variable: the one new column that is most closely related to all its members at once. We follow
# Vigneau, Chen and Qannari (2015), *ClustVarLV: An R Package for the Clustering of Variables Around
# Latent Variables*, The R Journal 7(2), and the R package's introduction. Figures are numbered as in
# the paper.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from clustofvar import PCAmix, PCAmixResult, PCArot, PCArotResult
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
    stand_quali,
    summary,
)

# %% [markdown]
# ## Directional groups: the scales of a questionnaire
#
# 559 elderly people answered 31 items, written in five blocks: emotional (E), external (X) and
# restricted (R) eating, pleasure in food (P), and self-esteem (S). Can we find the blocks from the
# answers alone?
#
# This data is downloaded on first use. Without it, the cells that test `have_aupa` show nothing, and
# the text gives their results. The wines and the apples come with the package.

# %%
try:
    AUPA_psycho, have_aupa = data("AUPA_psycho"), True
except OSError:
    have_aupa = False
    print('The AUPA example is left out: its data could not be had. Run data("AUPA_psycho") to see how to get it.')

# %% [markdown]
# An item may be worded in reverse, so we want **directional** groups, in which a strong negative
# correlation counts as much as a positive one. `sX=True` gives all items the same variance. How many
# groups are there (figure 2)?

# %%
if have_aupa:
    res_clv = CLV(AUPA_psycho, method="directional", sX=True, graph=False)
    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
    plot(res_clv, type="dendrogram", ax=left)
    plot(res_clv, type="delta", cex=0.7, ax=right)

# %% [markdown]
# Each bar, *delta*, is the fit that is lost with one group fewer. It stays below 1 until five groups
# are left, then jumps to 1.5. So we keep five. What is in them?

# %%
summary(res_clv, K=5) if have_aupa else None

# %% [markdown]
# The five groups are exactly the five blocks. Their components explain from 36% to 60% of their own
# items' variance (`prop_within`), and 43.7% of the whole (`prop_tot`). Every item correlates far more
# with its own component than with the next. Five self-esteem items have a negative sign: they run
# against the other five. Cronbach's `alpha`, the usual measure of a scale's reliability, is best for
# emotional eating (0.87).
#
# ## Would rotated principal components do as well?
#
# The classic way to find scales is a principal component analysis (PCA). How much do its components
# explain?

# %%
pca = PCAmix(AUPA_psycho, ndim=8, graph=False) if have_aupa else None
pca.eig.head(9).round(2) if have_aupa else None

# %% [markdown]
# Four explain 40.5%, and five 45.1%. No five columns can explain more, so CLV's 43.7% gives up
# little. But each principal component mixes all the items, which makes it hard to name. A **varimax
# rotation** turns the components so that each item is tied to as few as possible.
#
# Does that find the blocks? We give each item to the component with which it has the largest squared
# correlation, and count the items of each block. First, without rotation:


# %%
def count_by_component(result: PCAmixResult | PCArotResult, groups: pd.Series, dim: int) -> pd.DataFrame:
    closest = result.sqload.iloc[:, :dim].idxmax(axis=1)
    return pd.crosstab(groups, closest.rename("component"))


blocks = AUPA_psycho.columns.to_series(name="block").str[0] if have_aupa else None
count_by_component(pca, blocks, 5) if have_aupa else None

# %% [markdown]
# Only E stays whole, and P is spread over four components. And after rotating the five?

# %%
count_by_component(PCArot(pca, dim=5, graph=False), blocks, 5) if have_aupa else None

# %% [markdown]
# Now each block has a component to itself, as with CLV. But we had to say *five*, and the eigenvalues
# hardly tell us so. The common rule of keeping those above 1 gives eight. What if we rotate eight?

# %%
count_by_component(PCArot(pca, dim=8, graph=False), blocks, 8) if have_aupa else None

# %% [markdown]
# Self-esteem breaks into three parts, and R and X each lose an item. This is the paper's argument for
# CLV: rotation finds the blocks only if it is given their number, whereas delta shows that number.
#
# ## Qualitative variables: the wines
#
# Which *kind* of soil goes with which taste? `stand_quali` makes each category a variable of its own,
# so that the categories of one column can go to different groups. How many groups do 27 tasting
# scores and 7 categories form (figure 3)?

# %%
wine = data("wine", package="FactoMineR")
X_quanti, X_quali = wine.iloc[:, 2:29], wine.iloc[:, :2]
Xbig = pd.concat([scale(X_quanti), stand_quali(X_quali)], axis=1)
resclv = CLV(Xbig, method="directional", sX=False, graph=False)
ax = plot(resclv, "delta")

# %% [markdown]
# The bars rise in several steps, so two, four or six groups could be defended. We take six, as the
# paper does. Where do the categories go?

# %%
summary(resclv, K=6)

# %% [markdown]
# The soil `Env4` goes with spice, bitterness and strong odour in group 1 (a correlation of 0.86), and
# the `Reference` soil with quality and balance in group 2 (0.70). `hclustvar` keeps `Soil` in one
# piece, and so shows only the first link. In group 5, Saumur wines are phenolic (0.77) and Bourgueuil
# wines are not (-0.86).
#
# ## Local groups: segments of consumers
#
# 60 consumers scored 12 apples. The consumers are the columns, so to cluster the variables is to find
# people of like taste. Two with opposite tastes must not share a segment. So we want **local**
# groups, in which only a positive correlation counts. How many segments are there (figure 4, left)?

# %%
apples_sh = data("apples_sh")
res_seg = CLV(X=apples_sh.pref, method="local", graph=False)
ax = plot(res_seg, "dendrogram")

# %% [markdown]
# The last two merges are much higher than the rest, which suggests three.
#
# A tree never takes a merge back, so a consumer can end up closer to another segment than to their
# own. `CLV` mends that by **consolidation**: after cutting the tree, it moves each consumer to the
# closest component, until nobody moves. Does that change much?

# %%
segments = get_partition(res_seg, K=3).rename("segment")
pd.crosstab(res_seg[3].clusters.iloc[0].rename("branch"), segments, margins=True)

# %% [markdown]
# Two consumers leave the first branch. The segments have 33, 11 and 16 members, as in the paper. How
# do their tastes relate (figure 4, right)?

# %%
ax = plot_var(res_seg, K=3, v_symbol=True)

# %% [markdown]
# Each line is a consumer, and lines that point the same way are people who agree. Segments 2 and 3
# point in nearly opposite directions: directional groups could have mixed them.
#
# Which apples does each segment like? A local group's component is the mean of its members'
# standardised scores, so 0 is an average apple.

# %%
get_comp(res_seg, K=3).round(2)

# %% [markdown]
# Segment 1 likes Braeburn best (1.16). Segment 2 likes Aurora and Fiesta, and dislikes Top Red
# (-1.13). Segment 3 is nearly the reverse: it likes Top Red (0.70), and puts Fiesta last.
#
# ## Information on the rows: why do they like them?
#
# A trained panel also rated the apples on 43 sensory attributes. Given these as `Xr`, each component
# must be a weighted sum of the attributes. Do the segments stay the same?

# %%
res_segext = CLV(X=apples_sh.pref, Xr=apples_sh.senso, method="local", sX=True, sXr=True, graph=False)
pd.crosstab(segments, get_partition(res_segext, K=3).rename("with Xr"))

# %% [markdown]
# Only in part. Segment 3 keeps 14 of its 16 members, but segment 1 splits into 10 and 23, and segment
# 2 is scattered. In return, the weights explain the new segments. What does each look for?

# %%
load3G = get_load(res_segext, K=3, graph=True)

# %% [markdown]
# A name starts with what was judged: `io` is the odour inside, `ia` the appearance inside, `fb` the
# first bite, `tx` the texture, `fl` the flavour and `as` the aftertaste. The first segment avoids
# bitterness and off-flavours (`asbitte`, `flofffl`). The second wants fresh, juicy, crisp apples. The
# third wants them sweet, and neither acid nor green.
#
# ## Information on the variables: who are they?
#
# A table `Xu` describes the consumers themselves. The paper gives no data here, so we simulate three
# traits. Segment 1 is made older, while income and habit are noise. `CLV` does not centre `Xu`, so we
# do. Does it find the trait that matters?

# %%
rng = np.random.default_rng(1)
Z = pd.DataFrame(rng.uniform(size=(60, 3)), index=apples_sh.pref.columns, columns=["age", "income", "habit"])
Z["age"] += segments == 1
Z -= Z.mean()
res_u = CLV(X=apples_sh.pref, Xu=Z, method="local", graph=False)
get_load(res_u, K=3).round(2)

# %% [markdown]
# Yes. Age has almost all the weight: 0.98 in the first group, and about as much with the other sign
# in the two others.
#
# `LCLV` uses both tables at once. Each group gets two components, one made from the apples'
# attributes and one from the consumers' traits. Which traits count now?

# %%
resL = LCLV(X=apples_sh.pref, Xr=apples_sh.senso, Xu=Z)
get_load(resL, K=4).loading_u.round(2)

# %% [markdown]
# Age leads in three of the four groups. The third group leans on income and habit, which we know to
# be noise: a large weight is a lead, not a proof. `loading_v` holds the weights of the attributes,
# and `get_comp(resL, K=4)` the two sets of components, `compt` and `compc`.
#
# ## Neighbouring variables: a spectrum
#
# The paper's own use for `Xu` is a spectrum, where neighbouring points tend to come from one compound.
# We take the NMR spectra of 150 juices at 180 chemical shifts, which are downloaded too. `Xu` holds the
# **proximity** of each pair of shifts: 1 for the same shift, fading to nothing a few points away. Into
# how many unbroken stretches do the groups cut the spectrum, without and with it?

# %%
try:
    spectra, have_nmr = data("authen_NMR").Xz2, True
except OSError:
    have_nmr = False
    print('The NMR example is left out: its data could not be had. Run data("authen_NMR") to see how to get it.')

if have_nmr:
    ppm = spectra.columns.astype(float).to_numpy()
    proximity = np.exp(-0.5 * (np.subtract.outer(ppm, ppm) / 0.02) ** 2)
    stretches = pd.DataFrame()
    figure, axes = plt.subplots(2, sharex=True, figsize=(9, 5), layout="constrained")
    for ax, (name, Xu) in zip(axes, {"without Xu": None, "with Xu": proximity}.items()):
        res_nmr = CLV(spectra, Xu=Xu, method="local", sX=False, nmax=8, graph=False)
        for K in (4, 6, 8):
            stretches.loc[name, f"{K} groups"] = get_partition(res_nmr, K=K).diff().ne(0).sum()
        ax.plot(ppm, spectra.mean(), color="lightgrey", zorder=0)
        ax.scatter(ppm, spectra.mean(), c=get_partition(res_nmr, K=8), cmap="Dark2", s=12)
        ax.set(title=f"Eight groups, {name}", ylabel="mean signal")
    ax.set(xlabel="chemical shift (ppm)")
stretches.astype(int) if have_nmr else None

# %% [markdown]
# Fewer with it: 58 against 77 for eight groups, but only one fewer for four. Proximity favours
# neighbours without forcing them together, so a group can still join peaks that are far apart, as
# those of one compound may be.
#
# ## Groups of sensory attributes
#
# Does the panel need 43 attributes? Sweet and acid are two ends of one scale, so these groups are
# directional.

# %%
resclv_senso = CLV(X=apples_sh.senso, method="directional", sX=True, graph=False)
resclv_senso.by_cluster(4).round(1)

# %% [markdown]
# Four components explain from 73% to 84% of their groups: odour and appearance, flavour, texture, and
# bitterness. How do the groups lie on the map of a PCA?

# %%
ax = plot_var(resclv_senso, K=4, label=True, cex_lab=0.8)
figure = plot_var(resclv_senso, K=4, beside=True)

# %% [markdown]
# Each is a bundle that runs through the centre, with attributes at both ends. What are the two ends
# of group 2? The **loadings** are the weights of the members in their component.

# %%
get_loading(resclv_senso, K=4)[2].sort_values().round(2).to_frame()

# %% [markdown]
# Red apple and sweet are at one end, and green, unripe and acid at the other. `iodampt`, at 0.10,
# hardly belongs.
#
# Would four rotated principal components give these groups too?

# %%
rotated = PCArot(PCAmix(apples_sh.senso, graph=False), dim=4, graph=False)
count_by_component(rotated, get_partition(resclv_senso, K=4), 4)

# %% [markdown]
# Groups 1, 3 and 4 stay whole, but group 2 loses five attributes to the component of group 1. Rotated
# components must be uncorrelated, and CLV's need not be: those of odour and flavour correlate by
# 0.76. So the methods can differ when the groups are related.
#
# ## Without a tree
#
# `CLV_kmeans` is consolidation alone: it needs the number of groups and a start. Do the tree's cut
# and the best of 100 random starts end in the same segments?

# %%
settings = {"X": apples_sh.pref, "Xr": apples_sh.senso, "method": "local", "sX": True, "sXr": True}
from_tree = CLV_kmeans(**settings, clust=res_segext[3].clusters.iloc[0])
at_random = CLV_kmeans(**settings, clust=3, nstart=100, seed=1)
pd.crosstab(get_partition(from_tree).rename("from the tree"), get_partition(at_random).rename("random starts"))

# %% [markdown]
# They agree on 58 of the 60 consumers. When two searches end so close, the segments are unlikely to
# be an accident of the start.
#
# ## Exercises
#
# 1. Cluster the consumers with `method="directional"`, and cross the three groups with `segments`.
#    Use `summary` to find consumers who correlate negatively with their own group.
# 2. Read `get_comp(res_seg, K=2)`. If a shop could stock only two apples, which should they be?
# 3. Rotate three, then five principal components of `apples_sh.senso`, and count them against CLV's
#    four groups. Which group is split every time?
# 4. Simulate `Z` again without the line that makes segment 1 older. Are the weights near zero? (Hint:
#    add up the squares of each column.)
