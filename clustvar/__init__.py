"""Clustering of variables beyond R's packages."""

from importlib.metadata import version

from clustcore.base.random_stream import set_seed
from clustcore.decisions.choose_k import choose_k
from clustcore.decisions.report.page import Report, report
from clustcore.decisions.variables import representatives
from clustcore.files.data.datasets import data
from clustcore.files.read import read_table
from clustcore.results.cutting import cutree, rect_hclust
from clustcore.results.result import plot, predict, summary
from clustvar._correlations.matrix import correlations
from clustvar._prune.fit import prune
from clustvar._prune.result import Pruning, PruningSummary
from clustvar._support.bootstrap import support
from clustvar._support.result import Support
from clustvar._varclus.fit import varclus
from clustvar._varclus.level import VarClusLevel
from clustvar._varclus.result import VarClusResult

__version__ = version("clustvar")

__all__ = [
    "Pruning",
    "PruningSummary",
    "Report",
    "Support",
    "VarClusLevel",
    "VarClusResult",
    "choose_k",
    "correlations",
    "cutree",
    "data",
    "plot",
    "predict",
    "prune",
    "read_table",
    "rect_hclust",
    "report",
    "representatives",
    "set_seed",
    "summary",
    "support",
    "varclus",
]
