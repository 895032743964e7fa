"""Clustering of quantitative and qualitative variables: R's ClustOfVar, with what it uses of PCAmixdata."""

from clustcore.choosing import ChosenK, choose_k
from clustcore.draw.charts import boxplot
from clustcore.files.datasets import data
from clustcore.files.read import read_table
from clustcore.grouping import representatives
from clustcore.moments import scale
from clustcore.progress import set_progress
from clustcore.results import Record, plot, predict, summary
from clustcore.rng import set_seed
from clustcore.tree import Tree, cutree, rect_hclust, to_linkage
from clustofvar._hierarchy import HClustVar, VariableTree, cutreevar, hclustvar, hclustvar2
from clustofvar._kmeans import kmeansvar
from clustofvar._measures import (
    ClusterScore,
    NearestNeighbours,
    clust_diss,
    clust_diss2,
    clusterscore,
    getnnsvar,
    mixedVarSim,
)
from clustofvar._partition import ClustVar, ClustVarSummary, descript, selvar
from clustofvar._pcamix import PCAmix, PCAmixResult
from clustofvar._recod import Recod, SplitMix, recod, splitmix
from clustofvar._stability import BootVar, ClustStab, bootvar, rand, stability

__all__ = [
    "BootVar",
    "ChosenK",
    "ClustStab",
    "ClustVar",
    "ClustVarSummary",
    "ClusterScore",
    "HClustVar",
    "NearestNeighbours",
    "PCAmix",
    "PCAmixResult",
    "Recod",
    "Record",
    "SplitMix",
    "Tree",
    "VariableTree",
    "bootvar",
    "boxplot",
    "choose_k",
    "clust_diss",
    "clust_diss2",
    "clusterscore",
    "cutree",
    "cutreevar",
    "data",
    "descript",
    "getnnsvar",
    "hclustvar",
    "hclustvar2",
    "kmeansvar",
    "mixedVarSim",
    "plot",
    "predict",
    "rand",
    "read_table",
    "recod",
    "rect_hclust",
    "representatives",
    "scale",
    "selvar",
    "set_progress",
    "set_seed",
    "splitmix",
    "stability",
    "summary",
    "to_linkage",
]
