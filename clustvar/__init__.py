"""Clustering of variables beyond R's packages."""

from importlib.metadata import version

from clustvar._correlations.matrix import correlations
from clustvar._prune.fit import prune
from clustvar._prune.result import Pruning
from clustvar._support.bootstrap import support
from clustvar._support.result import Support

__version__ = version("clustvar")

__all__ = ["Pruning", "Support", "correlations", "prune", "support"]
