"""Clustering of rows and columns together, on the axes of a correspondence analysis."""

from clustobs._twoway.clustering import TwoWay, _Setup  # Old pickles look for the classes here.

__all__ = ["TwoWay", "_Setup"]
