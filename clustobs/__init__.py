"""Clustering of observations, and of rows and columns together, with R's names and conventions."""

from clustcore.datasets import data
from clustcore.draw.charts import boxplot
from clustcore.moments import scale
from clustcore.progress import set_progress
from clustcore.results import Record, plot, predict, summary
from clustcore.rng import set_seed
from clustcore.tree import Tree, cutree, rect_hclust, to_linkage

__all__ = [
    "Record",
    "Tree",
    "boxplot",
    "cutree",
    "data",
    "plot",
    "predict",
    "rect_hclust",
    "scale",
    "set_progress",
    "set_seed",
    "summary",
    "to_linkage",
]
