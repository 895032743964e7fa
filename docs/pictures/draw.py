"""Draw the manual's pictures again: ``python docs/pictures/draw.py``. The report's is a screenshot."""

from pathlib import Path

import matplotlib.pyplot as plt

from clustofvar import PCAmix, choose_k, cutreevar, data, hclustvar, plot, scale
from clustvar import cluster
from clustvarlv import CLV, plot_var

HERE = Path(__file__).parent
X = data("decathlon").iloc[:, :10]
tree = hclustvar(X)


def panels(count: int, height: float) -> list[plt.Axes]:
    return list(plt.subplots(1, count, figsize=(10, height), layout="constrained")[1])


def save(name: str) -> None:
    plt.savefig(HERE / f"{name}.png", dpi=90)


cluster(data("decathlon"), drop=["Rank", "Points"]).plot()
save("groups")

left, right = panels(2, 4.6)
plot(PCAmix(X, graph=False), choice="cor", main="PCA: every event loads on every axis", ax=left)
plot(tree, k=3, main="Clustering: each event is in one group", ax=right)
save("beside-pca")

partition = cutreevar(tree, 3)
for ax, (event, (loading, _)) in zip(panels(4, 2.8), partition.var[1].iterrows()):
    ax.plot(partition.scores["cluster1"], scale(X)[event], "o", color="#0072B2", markersize=3)
    ax.set(title=f"{event}: R² = {loading:.2f}", xlabel="synthetic variable", yticks=[-2, 0, 2], ylim=(-3, 3))
save("synthetic")

plot(
    CLV(data("apples_sh").pref, method="local", graph=False), k=3, main="Sixty consumers, by the apples that they like"
)
save("consolidation")

# The other three events lie outside the plane of the picture, where their arrows would mislead.
related = X.drop(columns=["Pole.vault", "Javeline", "1500m"])
for ax, method in zip(panels(2, 4.6), ("directional", "local")):
    plot_var(
        CLV(related, method=method, sX=True, graph=False), 2, label=True, main=f"{method.capitalize()} groups", ax=ax
    )
save("directional-local")

plot(choose_k(hclustvar(data("wine").iloc[:, 2:29]), kmax=10), figsize=(10, 3.2))
save("choosing")
