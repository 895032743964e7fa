"""Clustering of variables around latent variables: R's ClustVarLV."""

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
from clustvarlv import _views  # noqa: F401  Registers the views of the results.
from clustvarlv._accessors import get_comp, get_load, get_loading, get_partition, get_sparseload, get_weight
from clustvarlv._boot import CLVBoot, boot_clv
from clustvarlv._clv import CLV, LCLV, CLV_kmeans
from clustvarlv._impute import Imputation, imput_clv
from clustvarlv._maps import data_biplot, plot_var
from clustvarlv._quali import stand_quali
from clustvarlv._results import CLVKmeans, CLVPartition, CLVTree, LCLVPartition, LCLVTree
from clustvarlv._summary import CLVSummary
from clustvarlv._supervised.model import LmCLV, LmCLVModel, LmCLVPrediction, lm_CLV
from clustvarlv._threeway.clustering import CLV3W, CLV3W_kmeans
from clustvarlv._threeway.cube import block_scale
from clustvarlv._threeway.maps import plot_var_clv3w
from clustvarlv._threeway.results import CLV3WKmeans, CLV3WPartition, CLV3WSummary, CLV3WTree

__all__ = [
    "CLV",
    "CLV3W",
    "LCLV",
    "CLV3WKmeans",
    "CLV3WPartition",
    "CLV3WSummary",
    "CLV3WTree",
    "CLV3W_kmeans",
    "CLVBoot",
    "CLVKmeans",
    "CLVPartition",
    "CLVSummary",
    "CLVTree",
    "CLV_kmeans",
    "ChosenK",
    "Imputation",
    "LCLVPartition",
    "LCLVTree",
    "LmCLV",
    "LmCLVModel",
    "LmCLVPrediction",
    "Record",
    "Tree",
    "block_scale",
    "boot_clv",
    "boxplot",
    "choose_k",
    "cut_dendrogram",
    "cutree",
    "data",
    "data_biplot",
    "get_comp",
    "get_load",
    "get_loading",
    "get_partition",
    "get_sparseload",
    "get_weight",
    "imput_clv",
    "lm_CLV",
    "plot",
    "plot_var",
    "plot_var_clv3w",
    "predict",
    "read_table",
    "rect_hclust",
    "representatives",
    "scale",
    "set_progress",
    "set_seed",
    "stand_quali",
    "summary",
    "to_linkage",
    "to_newick",
]
