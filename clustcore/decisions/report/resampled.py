"""The result of ``support`` in the report. Its class is on a higher floor, so it is known here by its parts."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from clustcore.results.tree import Tree
from clustcore.results.view import View, has_view, view_of


@runtime_checkable
class Resampled(Protocol):
    """What the report reads of a ``Support``."""

    edges: pd.DataFrame
    B: int
    tree: Tree
    cautions: list[str]

    def variables(self, k: int) -> pd.DataFrame:
        """How often each variable ``stays``."""


def clustering_and_support(result: Any, support: Any) -> tuple[Any, Resampled | None]:
    """From the user's two arguments: the first can be the support itself."""
    if support is not None and has_view(result) and view_of(result).keeps_lone:
        raise TypeError(
            "support can be shown only for a tree, and the result of cluster has none. "
            "Leave out support=, and print or plot support(found) beside the report."
        )
    if support is not None and not isinstance(support, Resampled):
        raise TypeError(f"support must be the result of support(tree), not a {type(support).__name__}.")
    if has_view(result) or not isinstance(result, Resampled):
        return result, support
    if support is not None:
        raise ValueError("result is already the result of support. Leave out support=, or pass the tree as result.")
    if not has_view(result.tree):
        raise TypeError("result keeps only the branches of this clustering. Call report(tree, support=support(tree)).")
    return result.tree, result


def check_same_tree(view: View, support: Resampled) -> None:
    tree = view.tree
    is_same = (
        tree is not None
        and np.array_equal(tree.merge, support.tree.merge)
        and np.allclose(tree.height, support.tree.height, atol=0)
        and support.variables(1).index.equals(view.names)
    )
    if not is_same:
        raise ValueError("support is that of another tree. Call report(tree, support=support(tree)), with one tree.")


def support_of(support: Resampled, members: pd.Index) -> dict[str, float]:
    """The ``bp``, and any ``au``, of the branch that has exactly these members; NaN if there is none."""
    edges = support.edges.iloc[:-1]  # Every tree has the last merge.
    measures = [name for name in ("bp", "au") if name in edges]
    for _, edge in edges[edges["size"] == len(members)].iterrows():
        if set(edge["members"]) == set(members):
            return {name: edge[name] for name in measures}
    return dict.fromkeys(measures, np.nan)
