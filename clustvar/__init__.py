"""Clustering of variables. ``import clustvar`` is enough for most work.

Here, by task:

- Find the groups of a raw table, in one call: `cluster`.
- Read and prepare: `read_table`, `data`, `prepare`, `splitmix`, `scale`, `correlations`.
- Cluster, as R's ClustOfVar does: `hclustvar` then `cutreevar`, `hclustvar2` for a matrix, `kmeansvar`.
- Cluster, as R's ClustVarLV does: `CLV`, `CLV_kmeans`, `LCLV`, `CLV3W`, `CLV3W_kmeans`.
- Cluster, as SAS does: `varclus`.
- Choose and doubt: `choose_k`, `stability`, `boot_clv`, `support`.
- Read a result: `summary`, `plot`, `report`, `representatives`, `predict`, `cutree`, `rect_hclust`.
- Read a result of `CLV`: `get_partition`, `get_comp`, `get_loading`, `plot_var`.
- Reduce or regress: `prune`, `vif`, `PCAmix`, `lm_CLV`.
- Report and compare groups: `reliability`, `compare`.
- Set groups against an outcome: `relate`, `importance`.
- Hand a tree on: `to_linkage`, `to_newick`, `cut_dendrogram`.
- Settings: `set_seed`, `set_progress`.

The packages, in which a name that is shared is the same object:

``clustofvar``
    All of ClustOfVar, with what it uses of PCAmixdata: numeric, qualitative and mixed variables.
``clustvarlv``
    All of ClustVarLV: numeric variables, external data, three-way data.
``clustobs``
    Clustering of observations, as in R: ``dist``, ``hclust``, ``kmeans``, ``agnes``, ``NbClust``.
``clustvar.hmisc``
    Harrell's ``varclus``, ``redun`` and ``naclus``.
``clustvar.rbase``
    Base R's readers and random draws.
``clustvar.sklearn``, ``clustofvar.sklearn``, ``clustvarlv.sklearn``
    Transformers for scikit-learn.

Examples
--------
>>> import clustvar
>>> tree = clustvar.hclustvar(clustvar.data("decathlon").iloc[:, :10])
>>> clustvar.cutreevar(tree, 3).size.tolist()
[4, 4, 2]
"""

from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from clustcore.base.progress import set_progress
from clustcore.base.random_stream import set_seed
from clustcore.decisions.choose_k import ChosenK, choose_k
from clustcore.decisions.report.page import Report, report
from clustcore.decisions.variables import representatives
from clustcore.files.data.datasets import data
from clustcore.files.read import read_table
from clustcore.results.cutting import cut_dendrogram, cutree, rect_hclust, to_linkage, to_newick
from clustcore.results.result import plot, predict, summary
from clustcore.tables.scaling import scale
from clustofvar import PCAmix, cutreevar, hclustvar, hclustvar2, kmeansvar, splitmix, stability
from clustvar._cluster.fit import cluster
from clustvar._cluster.result import FoundGroups
from clustvar._correlations.matrix import correlations
from clustvar._outcome.importance import importance
from clustvar._outcome.relate import relate
from clustvar._outcome.results import Importance, Relations
from clustvar._prepare import Prepared, prepare
from clustvar._prune.fit import prune
from clustvar._prune.inflation import vif
from clustvar._prune.result import Pruning, PruningSummary
from clustvar._scales.compare import Comparison, compare
from clustvar._scales.reliability import Reliability, reliability
from clustvar._support.bootstrap import support
from clustvar._support.group_result import GroupSupport
from clustvar._support.result import Support
from clustvar._varclus.fit import varclus
from clustvar._varclus.level import VarClusLevel
from clustvar._varclus.result import VarClusResult
from clustvarlv import (
    CLV,
    CLV3W,
    LCLV,
    CLV3W_kmeans,
    CLV_kmeans,
    boot_clv,
    get_comp,
    get_loading,
    get_partition,
    lm_CLV,
    plot_var,
)

__version__ = version("clustvar")

__all__ = [
    "CLV",
    "CLV3W",
    "LCLV",
    "CLV3W_kmeans",
    "CLV_kmeans",
    "ChosenK",
    "Comparison",
    "FoundGroups",
    "GroupSupport",
    "Importance",
    "PCAmix",
    "Prepared",
    "Pruning",
    "PruningSummary",
    "Relations",
    "Reliability",
    "Report",
    "Support",
    "VarClusLevel",
    "VarClusResult",
    "boot_clv",
    "choose_k",
    "cluster",
    "compare",
    "correlations",
    "cut_dendrogram",
    "cutree",
    "cutreevar",
    "data",
    "get_comp",
    "get_loading",
    "get_partition",
    "hclustvar",
    "hclustvar2",
    "importance",
    "kmeansvar",
    "lm_CLV",
    "plot",
    "plot_var",
    "predict",
    "prepare",
    "prune",
    "read_table",
    "rect_hclust",
    "relate",
    "reliability",
    "report",
    "representatives",
    "scale",
    "set_progress",
    "set_seed",
    "splitmix",
    "stability",
    "summary",
    "support",
    "to_linkage",
    "to_newick",
    "varclus",
    "vif",
]


def __getattr__(name: str) -> ModuleType:
    """Load a subpackage when it is first used: ``sklearn`` is slow to import, and may be absent."""
    if name in ("hmisc", "rbase", "sklearn"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
