"""The one view of a clustering of variables.

`choose_k`, ``to_frame``, `representatives`, ``heatmap``, `report` and the commands are written against it alone.
A method gets them all by subclassing `View` and registering the subclass with ``@describes(ItsResult)``.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from clustcore.base.advice import Word
from clustcore.base.arrays import Bools, Floats, Ints
from clustcore.numerics.mixed_coding import Mixed
from clustcore.numerics.resampling import Resampler
from clustcore.results.missing import Handling, MissingValues, missing_in
from clustcore.results.origin import Origin, reasons_by_name
from clustcore.results.tree import Tree, layout_of
from clustcore.tables.matching import Axis

ViewType = TypeVar("ViewType", bound=Callable[[Any], "View"])


@dataclass
class Vectors:
    """Standardised variables as ``rows``, and the variable that is the ``owner`` of each: a factor has several.

    No vectors have the correlations of a matrix that is not positive definite, so ``shift`` is added to its diagonal.
    """

    rows: Floats
    owner: Ints
    shift: float = 0.0


class View(ABC):
    """What a clustering of p variables says of itself. It is cheap to make: costly parts are methods.

    Attributes
    ----------
    names : Index
        The variables.
    rows : Axis or None
        The labels of the rows; None if only a matrix was given.
    n : float
        The number of rows (with weights, the effective one); infinite if it is not known.
    weighted : bool
        Whether the rows count unequally, or more than once.
    origin : Origin
        What a command did to the table before the method saw it.
    values_per_row : int
        How many values a variable has in one row: more than 1 only in three-way data.
    handling : Handling
        What the method does with a missing value.
    tree : Tree or None
        The hierarchy, before any consolidation.
    most : int
        The largest number of clusters that it has a partition for.
    for_more : str or Wording
        What the user can do to have partitions beyond ``most``.
    for_tree : str
        What the user can do to have a ``tree``, if there is none.
    for_weak : str, Wording or None
        What the user can do about weakly related members, if ``cluster`` would answer another question.
    rows_by_design : bool
        Whether the method is meant for tables of this shape, whose rows are all the objects studied and no sample.
    levels : list of int or None
        The only numbers of clusters worth showing side by side, if the method has chosen some.
    keeps_lone : bool
        Whether a variable in no cluster stands for itself, rather than being noise to discard.
    directional : bool
        Whether variables that oppose each other belong together.
    consolidates : bool
        Whether its partitions can differ from the cuts of its tree.
    signed : bool
        Whether `correlations` have signs, which they lack if some variables are qualitative.
    """

    names: pd.Index
    rows: Axis | None = None
    n: float = np.inf
    weighted = False
    origin = Origin()
    values_per_row = 1
    handling = Handling.FILLED
    tree: Tree | None = None
    most: int
    for_more: Word = "start from more clusters in init"
    for_tree = ""
    for_weak: Word | None = None
    rows_by_design = False
    levels: list[int] | None = None
    keeps_lone = False
    directional = True
    signed = True
    consolidates = False

    @abstractmethod
    def count(self, k: Any) -> int:
        """A user's number of clusters, checked. A single partition takes None for its own."""

    @abstractmethod
    def labels(self, k: int) -> Ints:
        """The partition at k: each variable's cluster from 0, or k if it is set aside."""

    @abstractmethod
    def r2(self, k: int) -> Floats:
        """The R² (or correlation ratio) of every variable with each of the k components."""

    @abstractmethod
    def signs(self, k: int) -> Ints:
        """The sign of each variable's correlation with its own cluster's score, which is never turned for this.

        It is 1, -1, or 0 for an unordered factor or a variable in no cluster.
        """

    def left_out(self) -> pd.Series:
        """Why a column of the user's is not among the ``names``, by its name."""
        return reasons_by_name(self.origin.left_out)

    def group_names(self, k: int) -> list[str] | None:
        """The names that the user gave to the k clusters, if any."""
        return None

    def item_table(self, k: int) -> pd.DataFrame | None:
        """The statistics of the members as items of a scale, by their names, if the method has any."""
        return None

    def wording(self) -> list[str] | None:
        """Each variable's label or question, "" if it has none; None if the method keeps no labels."""
        return None

    def reading(self) -> pd.DataFrame | None:
        """How each column of the input was read (kind, label, levels, missing, reason), if the method guesses."""
        return None

    def scores(self, k: int) -> pd.DataFrame | None:
        """The k components of the rows, if there are rows."""
        return None

    def data(self) -> Mixed | None:
        """The table, if there is a two-way one."""
        return None

    def missing(self) -> MissingValues | None:
        """The missing values and the rows used, if there is a two-way table."""
        data = self.data()
        return None if data is None else missing_in(data, self.names, self.handling)

    def vectors(self) -> Vectors | None:
        """The standardised variables; None if their eigenvalues say nothing about the criterion."""
        return None

    def correlations(self) -> Floats:
        """Between the variables, p by p; the roots of their similarities unless ``signed``."""
        raise TypeError("This clustering has no correlations between its variables.")

    def variances(self) -> Floats:
        """Of the variables, as they were analysed."""
        return np.ones(len(self.names))

    def explained(self, k: int, r2_own: Floats) -> Floats:
        """The part of each of the `variances` that the variable's own cluster accounts for."""
        return r2_own * self.variances()

    def level_codes(self, j: int) -> Ints | None:
        """The levels of variable j from 0, with -1 for a hole, if it is a factor that `data` has as numbers."""
        return None

    def preference(self, k: int, r2_own: Floats) -> Floats:
        """How well each variable would represent its cluster."""
        return r2_own

    def more_on_variables(self, k: int) -> dict[str, Any]:
        """The method's own columns for ``to_frame``."""
        return {}

    def more_on_cluster(self, k: int, number: int) -> dict[str, Any]:
        """The method's own cells for the row of ``by_cluster`` with this number: 0 is for those in no cluster."""
        return {}

    def opposed(self, k: int) -> Bools | bool:
        """Where a variable could not join a cluster, however high its R², because their signs disagree."""
        return False

    def places(self) -> Ints:
        """Where each variable stands in the user's data, which decides ties."""
        return np.arange(len(self.names))

    def leaves(self) -> Ints:
        """The leaf of the tree that holds each variable."""
        return np.arange(len(self.names))

    def losses(self) -> Floats | None:
        """What the criterion loses in going from 2 clusters to 1, from 3 to 2, ...; None for a single partition."""
        return None if self.tree is None else layout_of(self.tree).heights[::-1]

    def cohesion(self, k: int) -> float:
        """The criterion at k, from 0 for one cluster to 100 for one per variable. Needed only with `losses`."""
        raise NotImplementedError

    def stability(self, kmax: int, B: int, seed: int | None, n_jobs: int | None) -> Floats:
        """The mean adjusted Rand index of B resamples, for 2 to ``kmax`` clusters."""
        raise ValueError("B needs rows to resample, in the result of hclustvar, CLV or LCLV. Leave it out.")

    def resampler(self) -> Resampler | None:
        """What grows the tree again on other rows, if there are a tree and rows."""
        return None


def signs_of(correlations: Floats, has_sign: Bools | bool = True) -> Ints:
    """`View.signs`, from the (p,) correlations with the own scores. A member that is uncorrelated is not reversed."""
    return np.where(correlations < -1e-12, -1, 1) * has_sign


_views: dict[type, Callable[[Any], View]] = {}


def describes(*kinds: type) -> Callable[[ViewType], ViewType]:
    """Register a class as the view of these results and their subclasses."""

    def register(view: ViewType) -> ViewType:
        _views.update(dict.fromkeys(kinds, view))
        return view

    return register


def has_view(result: Any) -> bool:
    return isinstance(result, tuple(_views))


def view_of(result: Any, name: str = "result") -> View:
    """The view of any clustering of variables; ``name`` is the user's argument."""
    for kind in type(result).__mro__:
        if kind in _views:
            view = _views[kind](result)
            view.origin = vars(result).get("_origin", view.origin)
            return view
    raise TypeError(f"{name} must be the result of hclustvar, CLV or their like, not a {type(result).__name__}.")
