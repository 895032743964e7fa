"""Clustering of variables beyond R's packages."""

from importlib.metadata import version

from clustvar._correlations.matrix import correlations

__version__ = version("clustvar")

__all__ = ["correlations"]
