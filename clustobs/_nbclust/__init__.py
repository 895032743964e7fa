"""Thirty indices for the number of clusters, and their vote, as in R's NbClust."""

from clustobs._nbclust.choose import NbClust
from clustobs._nbclust.result import NbClustResult  # Old pickles look for the class here.

__all__ = ["NbClust", "NbClustResult"]
