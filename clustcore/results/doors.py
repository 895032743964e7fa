"""Where to go instead, when a function or a field is asked of the wrong kind of result.

The R packages give different names to one purpose: the clusters come from ``cutree``, ``get_partition`` or
``.cluster``. `PURPOSES` says what each name is for, and `OFFERS` how each kind of result serves that purpose.
"""

from enum import StrEnum
from typing import Any


class Purpose(StrEnum):
    """What a user is after, in words that follow "For"."""

    CLUSTERS = "the clusters"
    SIZES = "the size and strength of each cluster"
    SCORES = "the scores"
    LOADINGS = "the loadings"
    NUMBER = "the number of clusters"
    STABILITY = "stability"
    MERGES = "the merges"
    PICTURE = "a picture of the clusters"
    CHOSEN = "the variables to keep"


_NAMES = {
    Purpose.CLUSTERS: "cutree cutreevar get_partition cut cluster clusters clusmat partition groups",
    Purpose.SIZES: "size wss E proportion",
    Purpose.SCORES: "get_comp scores comp",
    Purpose.LOADINGS: "get_loading get_sparseload get_load get_weight var loading loadings structure",
    Purpose.NUMBER: "choose_k k levels tabres history",
    Purpose.STABILITY: "stability boot_clv support",
    Purpose.MERGES: "to_linkage to_newick cut_dendrogram cophenetic merge height tree hclust mydendC",
    Purpose.PICTURE: "plot_var plot_var_clv3w rect_hclust heatmap",
    Purpose.CHOSEN: "representatives selvar kept",
}
PURPOSES = {name: purpose for purpose, names in _NAMES.items() for name in names.split()}

_OF_TREES = {Purpose.CLUSTERS: "cutree(result, k)", Purpose.MERGES: "to_linkage(result)"}
_AT_ANY_K = {
    Purpose.SIZES: "result.by_cluster(k)",
    Purpose.NUMBER: "choose_k(result)",
    Purpose.PICTURE: "result.heatmap(k)",
    Purpose.CHOSEN: "representatives(result, k)",
}
_OF_PARTITIONS = {
    Purpose.CLUSTERS: "result.cluster",
    Purpose.SIZES: "result.by_cluster()",
    Purpose.SCORES: "result.scores",
    Purpose.PICTURE: "result.heatmap()",
    Purpose.CHOSEN: "representatives(result)",
}
_OF_CLV_PARTITIONS = {
    Purpose.CLUSTERS: "get_partition(result)",
    Purpose.SCORES: "get_comp(result)",
    Purpose.LOADINGS: "get_loading(result)",
}

# By the name of a class, since the classes are on higher floors. A class also has the offers of its bases, unless it
# gives None. Each offer is code that runs after `from clustvar import *` and `import clustvarlv`.
OFFERS: dict[str, dict[Purpose, str | None]] = {
    "Tree": {**_OF_TREES, Purpose.PICTURE: "plot(result, k=k)"},
    "VariableTree": {**_AT_ANY_K, Purpose.LOADINGS: "cutreevar(result, k).var"},
    "HClustVar": {Purpose.SCORES: "cutreevar(result, k).scores", Purpose.STABILITY: "stability(result)"},
    "ClustVar": {**_OF_PARTITIONS, Purpose.LOADINGS: "result.var"},
    "MatrixClustVar": {Purpose.SCORES: None},
    "Hierarchical": {
        **_OF_TREES,
        **_AT_ANY_K,
        Purpose.CLUSTERS: "get_partition(result, k)",
        Purpose.SCORES: "get_comp(result, k)",
        Purpose.LOADINGS: "get_loading(result, k)",
        Purpose.PICTURE: "plot_var(result, k)",
    },
    "CLVTree": {Purpose.STABILITY: "boot_clv(result)"},
    "LCLVTree": {Purpose.LOADINGS: "clustvarlv.get_load(result, k)", Purpose.STABILITY: "support(result)"},
    "CLV3WTree": {Purpose.PICTURE: "clustvarlv.plot_var_clv3w(result, k)"},
    "Partition": {**_OF_PARTITIONS, **_OF_CLV_PARTITIONS, Purpose.PICTURE: "plot_var(result)"},
    "LCLVPartition": {Purpose.LOADINGS: "clustvarlv.get_load(result)"},
    "CLV3WPartition": {**_OF_PARTITIONS, **_OF_CLV_PARTITIONS, Purpose.PICTURE: "clustvarlv.plot_var_clv3w(result)"},
    "FoundGroups": {
        **_OF_PARTITIONS,
        Purpose.LOADINGS: "result.to_frame()",
        Purpose.NUMBER: "result.levels",
        Purpose.STABILITY: "support(result)",
    },
    "VarClusLevel": {**_OF_PARTITIONS, Purpose.LOADINGS: "result.structure"},
    "VarClusResult": {Purpose.NUMBER: "result.history"},
    "HmiscVarClus": {**_OF_TREES, **_AT_ANY_K, Purpose.STABILITY: "support(result)"},
    "NaClus": {Purpose.STABILITY: None},
    "Pruning": {Purpose.CHOSEN: "result.kept"},
    "KMeans": {Purpose.CLUSTERS: "result.cluster", Purpose.SIZES: "result.size"},
    "Components": {Purpose.SCORES: "result.scores", Purpose.LOADINGS: "result.sqload"},
    "Princomp": {Purpose.SCORES: "result.scores", Purpose.LOADINGS: "result.loadings"},
}

# The function to start again with, for a purpose that a result does not serve.
_OF_WHOLE_TREES = (Purpose.NUMBER, Purpose.STABILITY, Purpose.MERGES)
RESTARTS: dict[str, dict[Purpose, str]] = {
    "VariableTree": dict.fromkeys([Purpose.SCORES, Purpose.STABILITY], "hclustvar"),
    "ClustVar": dict.fromkeys([*_OF_WHOLE_TREES, Purpose.SCORES], "hclustvar"),
    "CLVPartition": dict.fromkeys(_OF_WHOLE_TREES, "CLV"),
    "LCLVPartition": dict.fromkeys(_OF_WHOLE_TREES, "LCLV"),
    "CLV3WPartition": dict.fromkeys([Purpose.NUMBER, Purpose.MERGES], "CLV3W"),
    "FoundGroups": {Purpose.MERGES: "hclustvar"},
    "VarClusLevel": {Purpose.NUMBER: "varclus", Purpose.STABILITY: "cluster"},
    "HmiscVarClus": dict.fromkeys([Purpose.SCORES, Purpose.LOADINGS], "hclustvar"),
}


def _entry(table: dict[str, Any], result: Any, purpose: Purpose | None) -> str | None:
    rows = (table.get(kind.__name__, {}) for kind in type(result).__mro__ if kind.__module__.startswith("clust"))
    return next((row[purpose] for row in rows if purpose in row), None)


def right_door(result: Any, asked: str) -> str:
    """A sentence, after a blank, on how to get from ``result`` what the name ``asked`` is for; or nothing."""
    purpose = PURPOSES.get(asked)
    offer = _entry(OFFERS, result, purpose)
    if offer:
        return f" For {purpose}, use `{offer}`."
    restart = _entry(RESTARTS, result, purpose)
    return f" For {purpose}, start from the result of {restart} on the data." if restart else ""


def wrong_result(result: Any, name: str, source: str, asked: str) -> TypeError:
    """The error of the function ``asked``, whose argument ``name`` should have come from ``source``."""
    door = right_door(result, asked)
    return TypeError(f"{name} must be the result of {source}, not a {type(result).__name__}.{door}")


def no_field(result: Any, name: str) -> str:
    """What to say of a field that ``result`` lacks."""
    return f"{type(result).__name__} has no field {name!r}.{right_door(result, name)}"
