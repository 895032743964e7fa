"""Clustering of observations, and of rows and columns together, with R's names and conventions."""

from clustcore.base.progress import set_progress
from clustcore.base.random_stream import set_seed
from clustcore.draw.charts import boxplot
from clustcore.files.data.datasets import data
from clustcore.files.read import read_table
from clustcore.results.cutting import cut_dendrogram, cutree, rect_hclust, to_linkage, to_newick
from clustcore.results.result import Record, plot, predict, summary
from clustcore.results.tree import Tree
from clustcore.tables.scaling import scale
from clustobs._axes.correspondence import CA, CAResult
from clustobs._axes.princomp import Princomp, loadings, plot_clusters, princomp
from clustobs._distances.daisy import daisy
from clustobs._distances.dist import Dist, as_dist, dist
from clustobs._distances.silhouette import Silhouette, silhouette
from clustobs._means.kmeans import KMeans, KMeansStep, kmeans
from clustobs._nbclust.choose import NbClust
from clustobs._nbclust.result import NbClustResult
from clustobs._trees.cophenetic import cophenetic
from clustobs._trees.diana import Diana, diana
from clustobs._trees.hierarchy import Agnes, HClust, agnes, hclust
from clustobs._twoway.clustering import TwoWay, twoway
from clustobs._twoway.scree import Scree

__all__ = [
    "CA",
    "Agnes",
    "CAResult",
    "Diana",
    "Dist",
    "HClust",
    "KMeans",
    "KMeansStep",
    "NbClust",
    "NbClustResult",
    "Princomp",
    "Record",
    "Scree",
    "Silhouette",
    "Tree",
    "TwoWay",
    "agnes",
    "as_dist",
    "boxplot",
    "cophenetic",
    "cut_dendrogram",
    "cutree",
    "daisy",
    "data",
    "diana",
    "dist",
    "hclust",
    "kmeans",
    "loadings",
    "plot",
    "plot_clusters",
    "predict",
    "princomp",
    "read_table",
    "rect_hclust",
    "scale",
    "set_progress",
    "set_seed",
    "silhouette",
    "summary",
    "to_linkage",
    "to_newick",
    "twoway",
]
