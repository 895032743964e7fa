"""Clustering of quantitative and qualitative variables: R's ClustOfVar, with what it uses of PCAmixdata."""

from clustcore.base.progress import set_progress
from clustcore.base.random_stream import set_seed
from clustcore.decisions.choose_k import ChosenK, choose_k
from clustcore.decisions.variables import representatives
from clustcore.draw.charts import boxplot
from clustcore.files.data.datasets import data
from clustcore.files.read import read_table
from clustcore.results.cutting import cut_dendrogram, cutree, rect_hclust, to_linkage, to_newick
from clustcore.results.result import Record, plot, predict, summary
from clustcore.results.tree import Tree
from clustcore.tables.scaling import scale
from clustofvar import _views  # noqa: F401  Registers the views of the results.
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
from clustofvar._pcamix.blocks import RecodQuant, recodqual, recodquant, tab_disjonctif_NA
from clustofvar._pcamix.fit import PCAmix, PCAmixResult
from clustofvar._pcamix.rotation import PCArot, PCArotResult
from clustofvar._pcamix.summary import PCAmixSummary
from clustofvar._pcamix.supplementary import supvar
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
    "PCAmixSummary",
    "PCArot",
    "PCArotResult",
    "Recod",
    "RecodQuant",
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
    "cut_dendrogram",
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
    "recodqual",
    "recodquant",
    "rect_hclust",
    "representatives",
    "scale",
    "selvar",
    "set_progress",
    "set_seed",
    "splitmix",
    "stability",
    "summary",
    "supvar",
    "tab_disjonctif_NA",
    "to_linkage",
    "to_newick",
]
