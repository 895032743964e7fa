"""Clustering of variables around latent variables: R's ClustVarLV."""

from clustcore.datasets import data
from clustcore.draw.charts import boxplot
from clustcore.moments import scale
from clustcore.progress import set_progress
from clustcore.results import Record, plot, predict, summary
from clustcore.rng import set_seed
from clustcore.tree import Tree, cutree, rect_hclust, to_linkage
from clustvarlv._accessors import get_comp, get_load, get_loading, get_partition, get_sparseload, get_weight
from clustvarlv._clv import CLV, LCLV, CLV_kmeans
from clustvarlv._maps import data_biplot, plot_var
from clustvarlv._quali import stand_quali
from clustvarlv._results import CLVKmeans, CLVPartition, CLVTree, LCLVPartition, LCLVTree
from clustvarlv._summary import CLVSummary

__all__ = [
    "CLV",
    "LCLV",
    "CLVKmeans",
    "CLVPartition",
    "CLVSummary",
    "CLVTree",
    "CLV_kmeans",
    "LCLVPartition",
    "LCLVTree",
    "Record",
    "Tree",
    "boxplot",
    "cutree",
    "data",
    "data_biplot",
    "get_comp",
    "get_load",
    "get_loading",
    "get_partition",
    "get_sparseload",
    "get_weight",
    "plot",
    "plot_var",
    "predict",
    "rect_hclust",
    "scale",
    "set_progress",
    "set_seed",
    "stand_quali",
    "summary",
    "to_linkage",
]
