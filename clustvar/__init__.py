"""Clustering of variables beyond R's packages."""

from importlib.metadata import version

__version__ = version("clustvar")

__all__: list[str] = []
