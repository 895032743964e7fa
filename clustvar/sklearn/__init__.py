"""The methods of ``clustvar`` for scikit-learn. Needs the extra ``sklearn``."""

from clustvar.sklearn._cluster import Cluster
from clustvar.sklearn._prune import Prune
from clustvar.sklearn._varclus import VarClus

__all__ = ["Cluster", "Prune", "VarClus"]
