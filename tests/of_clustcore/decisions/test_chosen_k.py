"""The result of choose_k stands for its number of clusters, and its warning for the argument to raise."""

import numpy as np
import pytest

from clustcore.base.advice import ArgumentName, Caution
from clustcore.base.checks import check_count, listed
from clustofvar import cutreevar, data, hclustvar
from clustvar import choose_k


def test_the_result_is_taken_as_k():
    tree = hclustvar(data("USArrests"))
    chosen = choose_k(tree)
    assert int(chosen) == check_count(chosen, "k") == chosen.k
    assert listed(chosen, "k") == [chosen.k]
    assert cutreevar(tree, chosen).cluster.equals(cutreevar(tree, chosen.k).cluster)
    with pytest.raises(ValueError, match=f"k must be at least 9, not {chosen.k}"):
        check_count(chosen, "k", low=9)


@pytest.mark.parametrize("value", [True, np.True_, np.array([2, 3]), "2", 2.5])
def test_other_objects_are_not_counts(value):
    with pytest.raises(ValueError, match="k must be a whole number"):
        check_count(value, "k")


def test_the_warning_carries_the_argument_to_raise():
    rng = np.random.default_rng(0)
    three_blocks = np.repeat(rng.normal(size=(200, 3)), 4, axis=1) + 0.3 * rng.normal(size=(200, 12))
    with pytest.warns(Caution, match="raise kmax") as caught:
        choose_k(hclustvar(three_blocks), kmax=1)
    assert ArgumentName("kmax") in caught[0].message.advice[0].words
