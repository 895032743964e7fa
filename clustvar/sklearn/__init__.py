"""The methods of ``clustvar`` for scikit-learn. Needs the extra ``sklearn``."""

from clustvar.sklearn._prune import Prune

__all__ = ["Prune"]
