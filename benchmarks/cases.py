"""What is measured. Each case is built only in the process that measures it."""

import os
import tempfile
import tracemalloc
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist
from tables import (
    autoregressive,
    colon,
    distinct_genes,
    dummies,
    genotypes,
    near_copies,
    planted,
    uneven_groups,
    uniform,
    with_holes,
)

from clustobs import dist, hclust, kmeans
from clustofvar import cutree, data, hclustvar, kmeansvar, rand, read_table, stability
from clustvar import cluster, correlations, hmisc, prune, report, varclus
from clustvarlv import CLV, CLV3W, CLV_kmeans, boot_clv, lm_CLV


@dataclass
class Case:
    """Our call, and optionally a peer with a check of the two answers, or R's call on a table."""

    ours: Callable[[], Any]
    peer: Callable[[], Any] | None = None
    check: Callable[[Any, Any], str] = lambda ours, theirs: ""
    r: tuple[pd.DataFrame, str, str, str] | None = None  # Table, set-up, timed call, answer.
    peer_share: float = 1.0  # The share of the work that R is given.


def gap(ours: Any, theirs: Any) -> str:
    difference = np.abs(np.ravel(ours) - np.ravel(theirs)).max() / np.abs(theirs).max()
    return f"{'agree' if difference < 1e-3 else 'DIFFER'} ({difference:.0e})"


def against_r(
    table: pd.DataFrame, ours: Callable[[pd.DataFrame], Any], call: str, answer: str, setup: str = "0"
) -> Case:
    return Case(partial(ours, table), check=gap, r=(table, setup, call, answer))


def r_tree(table: pd.DataFrame) -> Case:
    return against_r(table, lambda X: hclustvar(X).height, "hclustvar(X)", "res$height")


def r_kmeans(table: pd.DataFrame) -> Case:
    return against_r(table, lambda X: kmeansvar(X, init=10, seed=1).E, "kmeansvar(X, init = 10)", "res$E")


def r_clv(table: pd.DataFrame, method: int, nmax: int) -> Case:
    def ours(X: pd.DataFrame) -> Any:
        return CLV(X, method=method, nmax=nmax, graph=False).tabres["clust.crit.hac"]

    return against_r(table, ours, f"CLV(X, method = {method}, nmax = {nmax}, graph = FALSE)", "res$tabres[, 5]")


def r_stability() -> Case:
    wine = data("wine")
    tree, setup = hclustvar(wine.iloc[:, 2:29], wine.iloc[:, :2]), "tree <- hclustvar(X[, 3:29], X[, 1:2])"
    call = "stability(tree, B = 100, graph = FALSE)"
    return against_r(wine, lambda _: stability(tree, 100, graph=False, seed=1).meanCR, call, "res$meanCR", setup)


def r_restarts() -> Case:
    def ours(X: pd.DataFrame) -> Any:
        return CLV_kmeans(X, method=1, clust=10, seed=1).trials

    return against_r(colon(), ours, "CLV_kmeans(X, method = 1, clust = 10)", "res$trials")


def r_three_way() -> Case:
    ciders, call = data("ciders"), "CLV3W(ciders, gmax = 5, graph = FALSE)"

    def ours(_: pd.DataFrame) -> Any:
        return CLV3W(ciders, gmax=5, graph=False).tabres["loss.crit.hac"]

    return against_r(uniform(2, 2), ours, call, "res$tabres[, 5]", "data(ciders)")


def average_linkage(table: pd.DataFrame) -> Any:
    return linkage(pdist(table.to_numpy().T, "correlation"), "average")


def recovered(tree: Any, groups: Any) -> str:
    agreement = rand(cutree(tree, len(np.unique(groups))), groups)
    return f"planted groups {'found' if agreement >= 0.99 else 'DIFFER'} (Rand {agreement:.3f})"


def tree_against(table: pd.DataFrame, peer: Callable[[pd.DataFrame], Any] | None, groups: int | None = None) -> Case:
    """The peer's answer is another, so the check is an identity: the heights add up to p minus the first eigenvalue."""

    def check(tree: Any, _: Any) -> str:
        first = np.linalg.svd((table - table.mean()) / table.std(ddof=0), compute_uv=False)[0] ** 2 / len(table)
        found = f", {recovered(tree, np.arange(table.shape[1]) % groups)}" if groups else ""
        return f"sum of heights: {gap(tree.height.sum(), table.shape[1] - first)}{found}"

    return Case(partial(hclustvar, table), peer and partial(peer, table), check)


def against_scipy(table: pd.DataFrame, groups: int | None = None) -> Case:
    return tree_against(table, average_linkage, groups)


def against_noise(table: pd.DataFrame) -> Case:
    noise = uniform(*table.shape)
    return tree_against(table, lambda _: hclustvar(noise))


def copies_against_noise(n: int, p: int) -> Case:
    noise = uniform(n, p)
    copies = pd.DataFrame(dict.fromkeys(noise.columns, noise["x0"]))

    def check(tree: Any, _: Any) -> str:
        highest = np.abs(tree.height).max()
        return f"heights {'are 0' if highest < 1e-9 else 'DIFFER'} ({highest:.0e})"

    return Case(partial(hclustvar, copies), partial(hclustvar, noise), check)


def incomplete(n: int, p: int, holes: int, method: int) -> Case:
    table, fit = planted(n, p, 10), partial(CLV, method=method, graph=False)
    return Case(
        partial(fit, with_holes(table, holes)), partial(fit, table), lambda tree, _: recovered(tree, np.arange(p) % 10)
    )


def boosting(table: pd.DataFrame) -> Case:
    response = table.iloc[:, ::200].sum(axis=1) + np.random.default_rng(1).normal(size=len(table))
    return Case(partial(lm_CLV, table, response), partial(CLV, table, method=1, graph=False))


def hartigan_wong() -> Case:
    fit = partial(kmeans, uniform(50_000, 10), 8, 10_000, seed=1)
    return Case(
        fit,
        partial(fit, algorithm="Lloyd"),
        lambda a, b: f"{a.tot_withinss / b.tot_withinss:.4f} of its sum of squares",
    )


def r_polychoric() -> Case:
    """R fits one pair at a time, so it is timed on every 25th pair, and the time multiplied."""
    items = pd.DataFrame(np.digitize(planted(5000, 100, 10), [-1.5, -0.5, 0.5, 1.5])).add_prefix("x")
    pairs = tuple(side[::25] for side in np.triu_indices(100, 1))
    setup, call = (
        "pairs <- combn(100, 2)[, seq(1, 4950, 25)]",
        "apply(pairs, 2, \\(j) polycor::polychor(X[[j[1]]], X[[j[2]]]))",
    )
    case = against_r(items, lambda X: correlations(X, "polychoric").to_numpy()[pairs], call, "res", setup)
    return replace(case, peer_share=1 / 25)


def r_hoeffd() -> Case:
    table = planted(5000, 10, 3)
    return against_r(table, lambda X: hmisc.hoeffd(X).D, "hoeffd(as.matrix(X))", "res$D", "library(Hmisc)")


def r_redun() -> Case:
    rng = np.random.default_rng(0)
    values = np.repeat(rng.normal(size=(5000, 12)), 5, axis=1) + 0.27 * rng.normal(size=(5000, 60))
    table = pd.DataFrame(values).add_prefix("x")
    return against_r(table, lambda X: hmisc.redun(X).rsq1, "redun(~ ., data = X)", "res$rsq1", "library(Hmisc)")


def tall(rows: int, factors: int = 0) -> Case:
    """100 columns, of which some are factors of 300 levels: each a noisy copy of one group's variable, binned."""
    table, rng = planted(rows, 100, 10), np.random.default_rng(1)
    numeric = table.iloc[:, factors:]
    bins = {f"q{j}": pd.qcut(table.iloc[:, j] + rng.normal(size=rows), 300, labels=False) for j in range(factors)}
    coded = pd.DataFrame(bins).astype("category")

    def check(tree: Any, _: Any) -> str:
        return recovered(tree, np.roll(np.arange(100), -factors) % 10)

    return Case(lambda: hclustvar(numeric, coded), lambda: np.corrcoef(table.to_numpy(), rowvar=False), check)


def tall_with_holes(factors: int = 0) -> Case:
    """5% of 100,000 x 300 is missing. The peer is ``numpy.corrcoef`` of the complete table.

    Without factors the call is ``correlations``. With them it is ``prune``, and ten columns have a near copy.
    """
    table = planted(10**5, 300, 10)
    table.iloc[:, -10:] = table.iloc[:, -20:-10].to_numpy() + 0.1 * table.iloc[:, -10:].to_numpy()
    peer = partial(np.corrcoef, table.to_numpy(), rowvar=False)
    holed = with_holes(table, table.size // 20)
    if not factors:
        return Case(
            partial(correlations, holed), peer, lambda R, _: gap(R.iloc[:5, :5], holed.iloc[:, :5].corr().to_numpy())
        )
    mixed = holed.assign(**{name: pd.qcut(holed[name], 3 + j % 5) for j, name in enumerate(holed.columns[:factors])})

    def check(result: Any, _: Any) -> str:
        return f"near copies {'dropped' if len(result.dropped) == 10 else 'DIFFER'}"

    return Case(partial(prune, mixed, 0.9), peer, check)


def observations(method: str) -> Case:
    distances = dist(uniform(5000, 10))
    in_scipy = {"ward.D2": "ward"}.get(method, method)
    return Case(lambda: hclust(distances, method).height, lambda: linkage(distances.values, in_scipy)[:, 2], gap)


def clustvartools() -> Case:
    from clustvarlv._clv import CLV as TheirCLV

    table = distinct_genes(100)
    return Case(lambda: hclustvar(table).height, lambda: TheirCLV(ncl=5).fit(table).call_.tree.Z[:, 2], gap)


def varclushi() -> Case:
    from varclushi import VarClusHi

    table = colon(500)

    def theirs() -> Any:
        model = VarClusHi(table, maxeigval2=1)
        model.varclus()
        return model

    def check(ours: Any, model: Any) -> str:
        first = model.info["Eigval1"].astype(float)
        return f"{ours.k} clusters explain {ours.total / 5:.1f}%; its {len(first)}, {first.sum() / 5:.1f}%"

    return Case(lambda: varclus(table, hierarchy=True), theirs, check)


def workers(call: Callable[..., Any]) -> Case:
    return Case(
        partial(call, n_jobs=2), partial(call, n_jobs=1), lambda a, b: "identical" if np.array_equal(a, b) else "DIFFER"
    )


def parallel_stability() -> Case:
    tree = hclustvar(colon(500))
    return workers(lambda n_jobs: stability(tree, 100, graph=False, seed=1, n_jobs=n_jobs).matCR)


def parallel_boot() -> Case:
    tree = CLV(colon(300), method=1, graph=False)
    return workers(lambda n_jobs: boot_clv(tree, graph=False, seed=1, n_jobs=n_jobs).ARI)


def parallel_starts() -> Case:
    table = colon()
    return workers(lambda n_jobs: CLV_kmeans(table, method=1, clust=10, nstart=1000, seed=1, n_jobs=n_jobs).trials)


def allocated(call: Callable[[], Any]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reading(n: int, p: int) -> Case:
    folder = tempfile.TemporaryDirectory()  # Removed with the calls that refer to it.

    def read(reader: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
        return reader(os.path.join(folder.name, "table.csv"))

    planted(n, p, 10).to_csv(os.path.join(folder.name, "table.csv"), index=False, float_format="%.6f")
    ours, peer = partial(read, read_table), partial(read, pd.read_csv)
    return Case(
        ours,
        peer,
        lambda a, b: f"{gap(a.to_numpy(), b.to_numpy())}, {allocated(ours) / allocated(peer):.2f}× its memory",
    )


def found_groups(table: pd.DataFrame, peer: Callable[[], Any] | None, groups: int) -> Case:
    return Case(partial(cluster, table), peer, lambda found, _: f"{found.k} groups" + " DIFFER" * (found.k != groups))


def planted_index(found: Any, groups: np.ndarray) -> float:
    """The adjusted Rand index, in which each column that stands alone is a group of its own."""
    return float(rand(*(np.where(each > 0, each, -np.arange(len(each))) for each in (np.asarray(found), groups))))


def cluster_uneven(p: int, peer: Callable[[pd.DataFrame], Any] | None) -> Case:
    table, groups = uneven_groups(200, p, 30)

    def check(found: Any, _: Any) -> str:
        index = planted_index(found.cluster, groups)
        return f"{found.k} groups, ARI {index:.3f}" + " DIFFER" * (index < 0.98)

    return Case(partial(cluster, table), peer and partial(peer, table), check)


def gram_product(table: pd.DataFrame) -> None:
    """It is not returned, since at 20,000 columns it takes 3 GiB."""
    values = table.to_numpy()
    np.matmul(values.T, values)


def gram_blocks(table: pd.DataFrame) -> None:
    """The arithmetic of `gram_product`, without the time that goes into filling so much memory."""
    columns = np.ascontiguousarray(table.to_numpy().T)
    for start in range(0, len(columns), 200):
        np.matmul(columns[start : start + 200], columns[start:].T)


def cluster_against_wgcna() -> Case:
    """WGCNA keeps its defaults. Its module 0 has the columns that stand alone."""
    table, groups = uneven_groups(200, 5000, 30)
    case = cluster_uneven(5000, None)

    def check(found: Any, modules: Any) -> str:
        return f"{case.check(found, None)}; its {modules.max():.0f}, {planted_index(modules, groups):.3f}"

    call = "blockwiseModules(X, numericLabels = TRUE)"
    return Case(case.ours, check=check, r=(table, "library(WGCNA)", call, "res$colors"))


def cluster_words() -> Case:
    codes = np.digitize(planted(5000, 500, 25), [-1.5, -0.5, 0.5, 1.5])
    answers = np.array(["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"])
    words = pd.DataFrame(answers[codes]).add_prefix("x")
    numbers = pd.DataFrame(codes + 1).add_prefix("x")

    def check(found: Any, of_numbers: Any) -> str:
        return f"{found.k} groups, {'the same' if found.cluster.equals(of_numbers.cluster) else 'DIFFER'}"

    return Case(partial(cluster, words), partial(cluster, numbers), check)


def cluster_planted() -> Case:
    table = planted(300, 3000, 30)
    return found_groups(table, partial(hclustvar, table), 30)


def cluster_noise() -> Case:
    table = uniform(300, 3000)
    return found_groups(table, partial(average_linkage, table), 0)


def cluster_tall() -> Case:
    table = planted(100_000, 300, 20)
    complete = table.to_numpy()
    return found_groups(with_holes(table, table.size // 20), lambda: np.corrcoef(complete, rowvar=False), 20)


def cluster_items() -> Case:
    items = pd.DataFrame(np.digitize(planted(4000, 135, 27), [-1.5, -0.7, 0, 0.7, 1.5])).add_prefix("x")
    return against_r(items, lambda X: cluster(X).k, "fa.parallel(X, plot = FALSE)", "res$ncomp", "library(psych)")


def report_against_tree(n: int, p: int) -> Case:
    table = planted(n, p, 20)
    tree = hclustvar(table)
    # A copy, since a tree keeps its cautions once they are found.
    return Case(lambda: report(copy(tree)), partial(hclustvar, table))


def _paper_cases() -> dict[str, Callable[[], Case]]:
    """Tables 1 and 2 of Chavent et al. (2012). R is left out where it would take many minutes."""
    shapes = [(n, 100) for n in (100, 500, 1000, 5000, 10000, 20000)] + [
        (100, p) for p in (500, 1000, 5000, 10000, 20000)
    ]

    def case(build: Callable[[pd.DataFrame], Case], n: int, p: int, with_r: bool) -> Case:
        built = build(uniform(n, p))
        return built if with_r else Case(built.ours)

    cases = {f"kmeansvar {n} x {p}": partial(case, r_kmeans, n, p, n <= 1000 and p <= 1000) for n, p in shapes}
    return cases | {
        f"hclustvar {n} x {p}": partial(case, r_tree, n, p, n <= 500 and p <= 100) for n, p in shapes if p <= 5000
    }


GROUPS: dict[str, dict[str, Callable[[], Case]]] = {
    "r": {
        "CLV, directional, colon, nmax=1": lambda: r_clv(colon(), 1, 1),
        "hclustvar, 300 distinct genes of colon": lambda: r_tree(distinct_genes(300)),
        "CLV, local, 500 genes of colon": lambda: r_clv(colon(500), 2, 20),
        "stability, wine, B=100": r_stability,
        "kmeansvar, 100 x 5000 uniform, K=10": lambda: r_kmeans(uniform(100, 5000)),
        "CLV_kmeans, colon, K=10, 100 starts": r_restarts,
        "CLV3W, ciders, gmax=5": r_three_way,
        "correlations, polychoric, 5000 x 100": r_polychoric,
        "hoeffd, 5000 x 10": r_hoeffd,
        "redun, 5000 x 60": r_redun,
    },
    "scipy": {
        "hclustvar, colon": lambda: against_scipy(colon()),
        "hclustvar, 100 x 1000, uniform": lambda: against_scipy(uniform(100, 1000)),
        "hclustvar, 500 x 5000, genotypes": lambda: against_scipy(genotypes(500, 5000)),
        "hclustvar, 1000 x 5000, planted": lambda: against_scipy(planted(1000, 5000, 40), 40),
        "hclustvar, 100 x 20000, planted": lambda: against_scipy(planted(100, 20000, 50), 50),
        **{
            f"hclust, 5000 rows, {method}": partial(observations, method) for method in ("ward.D2", "average", "single")
        },
    },
    "shapes": {
        "400 balanced dummies (800 rows), against noise": lambda: against_noise(dummies(800, 400)),
        "500 exact copies (500 rows), against noise": lambda: copies_against_noise(500, 500),
        "2000 exact copies (200 rows), against noise": lambda: copies_against_noise(200, 2000),
        "2000 near copies (200 rows), against noise": lambda: against_noise(near_copies(200, 2000)),
        **{
            f"CLV, {name}, {n} x {p}, {holes} missing, against complete": partial(incomplete, n, p, holes, method)
            for n, p, holes in ((1000, 100, 1), (5000, 100, 25_000), (5000, 300, 75_000))
            for method, name in enumerate(("directional", "local"), start=1)
        },
        "lm_CLV, 100 x 1000, planted, against CLV": lambda: boosting(planted(100, 1000, 20)),
        "lm_CLV, 200 x 2000, spectra, against CLV": lambda: boosting(autoregressive(200, 2000, 0.995)),
        "kmeans, 50000 x 10, K=8, against Lloyd": hartigan_wong,
    },
    "cluster": {
        "cluster, 200 x 5000, uneven, against SciPy": partial(cluster_uneven, 5000, average_linkage),
        "cluster, 200 x 5000, uneven, against WGCNA": cluster_against_wgcna,
        "cluster, 200 x 20000, uneven, against the Gram product": partial(cluster_uneven, 20_000, gram_product),
        "cluster, 200 x 20000, uneven, against Gram blocks": partial(cluster_uneven, 20_000, gram_blocks),
        "cluster, 5000 x 500 ratings in words, against numbers": cluster_words,
        "cluster, 300 x 3000, planted, against hclustvar": cluster_planted,
        "cluster, 300 x 3000, uniform, against SciPy": cluster_noise,
        "cluster, 100000 x 300, 5% missing, against corrcoef": cluster_tall,
        "cluster, 4000 x 135 ratings, against fa.parallel": cluster_items,
        "cluster, 100 x 20000, planted": lambda: found_groups(planted(100, 20_000, 50), None, 50),
    },
    "report": {
        f"report of {n} x {p}, against its tree": partial(report_against_tree, n, p)
        for n, p in ((300, 3000), (10**5, 300))
    },
    "wide": {"hclustvar, 100 x 100000, planted": lambda: tree_against(planted(100, 100_000, 50), None, 50)},
    "tall": {
        "hclustvar, 100000 x 100": partial(tall, 10**5),
        "hclustvar, 1000000 x 100": partial(tall, 10**6),
        "hclustvar, 1000000 x 100, 5 factors": partial(tall, 10**6, 5),
        "correlations, 100000 x 300, 5% missing": tall_with_holes,
        "prune, 100000 x 300, 5% missing, 40 factors": partial(tall_with_holes, 40),
    },
    "read_table": {
        f"CSV of {n} x {p}, against pandas.read_csv": partial(reading, n, p) for n, p in ((10**5, 100), (100, 20000))
    },
    "python": {
        "clustvartools, 100 distinct genes": clustvartools,
        "varclus, 500 genes, against fast-varclushi": varclushi,
    },
    "parallel": {
        "stability, 500 genes, B=100": parallel_stability,
        "boot_clv, 300 genes, B=100": parallel_boot,
        "CLV_kmeans, colon, 1000 starts": parallel_starts,
    },
    "paper": _paper_cases(),
}
