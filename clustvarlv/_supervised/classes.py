"""Two classes from a numeric prediction, and how well they are told apart. Arrays only.

Predictions have one column per model.
"""

import numpy as np
from scipy.special import expit

from clustcore.base.arrays import Floats, Ints


def probabilities(predictions: Floats, fitted: Floats, classes: Ints, prior: float) -> Floats:
    """The chance of class 1 by Bayes' rule, if the ``fitted`` values are normal within each class."""
    groups = [fitted[classes == value] for value in (0, 1)]
    informative = np.all([np.ptp(group, axis=0) > 0 for group in groups], axis=0)
    densities = []
    for group in groups:
        spread = np.where(informative, group.std(axis=0, ddof=1), 1.0)
        densities.append(-np.log(spread) - ((predictions - group.mean(axis=0)) / spread) ** 2 / 2)
    return np.where(informative, expit(np.log(prior / (1 - prior)) + densities[1] - densities[0]), prior)


def error_rates(chances: Floats, classes: Ints) -> tuple[Floats, Floats]:
    """The share of rows put in the wrong class, and the figure that R reports for it.

    R reads the diagonal of a table that has a column only for each class predicted. So when every row
    is put in class 1, it counts the rows of class 0 as right.
    """
    wrong = ((chances > 0.5) != classes[:, None]).mean(axis=0)
    return wrong, np.where((chances > 0.5).all(axis=0) & (np.ptp(classes) > 0), 1 - wrong, wrong)


def areas_under_roc(chances: Floats, classes: Ints) -> Floats | None:
    """The chance that a row of class 1 outranks one of class 0; None if a class is absent."""
    from scipy.stats import rankdata

    ones = int(classes.sum())
    if ones in (0, len(classes)):
        return None
    return (rankdata(chances, axis=0)[classes == 1].sum(axis=0) - ones * (ones + 1) / 2) / (
        ones * (len(classes) - ones)
    )
