"""CLV warns when missing values, and not the data, shape its tree."""

import numpy as np
import pytest
from oracle import planted

from clustofvar import cutree, hclustvar, rand
from clustvarlv import CLV, boot_clv


@pytest.mark.parametrize("method", [1, 2])
def test_the_rule_on_holes_warns_when_it_changes_the_tree_and_can_be_lifted(method):
    X, groups = planted(np.random.default_rng(0), 300, [4, 4, 4])
    X[:90, :4] = np.nan
    with pytest.warns(UserWarning, match=r"changed the tree.*'V\.[1-4]', 'V\.[1-4]'.*max_holes=1"):
        assert rand(cutree(CLV(X, method=method, graph=False), 3), groups) < 1
    lifted = CLV(X, method=method, nmax=3, graph=False, max_holes=1)
    assert rand(cutree(lifted, 3), groups) == 1 == boot_clv(lifted, B=2, graph=False, seed=1).ARI.loc[3].min()
    X[:90, 1:4], X[:90, 4] = 0.0, np.nan  # The pair that the rule forbids would not merge anyway.
    assert CLV(X, method=method, graph=False).tabres.equals(CLV(X, method=method, graph=False, max_holes=1).tabres)


def test_a_split_ballot_is_named():
    X = planted(np.random.default_rng(0), 300, [4, 4, 4])[0]
    X[:150, :4] = X[150:, 4:8] = np.nan
    with pytest.warns(UserWarning, match=r"fewer than 3 rows, such as 'V\.1', 'V\.5'.*hclustvar"):
        CLV(X, method=2, graph=False, max_holes=1)
    assert cutree(hclustvar(X), 3).tolist() == [1] * 4 + [2] * 4 + [3] * 4
