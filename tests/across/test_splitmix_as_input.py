"""The result of splitmix stands for the two blocks of a mixed table."""

import numpy as np
import pytest

from clustofvar import PCAmix, bootvar, data, hclustvar, kmeansvar, splitmix

WINE = data("wine")
Q = WINE.iloc[:, 2:12]
C = WINE.iloc[:, :2]
TREE = hclustvar(Q, C)


def test_the_result_of_splitmix_stands_for_both_blocks():
    whole = WINE.iloc[:, :12]
    parts = splitmix(whole)
    assert np.array_equal(hclustvar(parts).height, TREE.height)
    assert kmeansvar(parts, init=2, seed=1).predict(parts).equals(kmeansvar(Q, C, 2, seed=1).predict(Q, C))
    assert PCAmix(parts, graph=False).eig.equals(PCAmix(Q, C, graph=False).eig) and bootvar(parts).Xboot_quali.size
    with pytest.raises(ValueError, match=r"'Label'.*mixed columns, pass splitmix\(X\)"):
        hclustvar(whole)
