"""`k` and `K` are one argument, and the result of splitmix stands for two."""

import inspect

import numpy as np
import pytest

import clustobs
import clustofvar
import clustvarlv
from clustofvar import PCAmix, bootvar, cutree, cutreevar, data, hclustvar, kmeansvar, splitmix
from clustvarlv import CLV, get_comp, summary

WINE = data("wine")
Q, C = WINE.iloc[:, 2:12], WINE.iloc[:, :2]
CUBE, TREE, RES = Q.to_numpy().reshape(21, 5, 2), hclustvar(Q, C), CLV(Q, method=1, nmax=2, graph=False)


def test_k_and_K_are_one_argument():
    assert cutreevar(TREE, K=3).k == 3 == cutree(TREE, K=3).max() and get_comp(RES, k=2).equals(get_comp(RES, 2))
    assert summary(RES, k=2).number.sum() == 10 and RES.plot(K=2) and RES.predict(Q, k=2).shape == (21, 2)
    with pytest.raises(ValueError, match="pass one of them"):
        cutreevar(TREE, 2, K=3)
    for package in (clustofvar, clustvarlv, clustobs):
        for name in package.__all__:
            thing = getattr(package, name)
            members = inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else [(name, thing)]
            for key, function in members:
                taken = {"k", "K"} & set(inspect.signature(function).parameters)
                assert key[0] == "_" or len(taken) != 1 or hasattr(function, "__wrapped__"), (name, key)


def test_the_result_of_splitmix_stands_for_both_blocks():
    whole = WINE.iloc[:, :12]
    parts = splitmix(whole)
    assert np.array_equal(hclustvar(parts).height, TREE.height)
    assert kmeansvar(parts, init=2, seed=1).predict(parts).equals(kmeansvar(Q, C, 2, seed=1).predict(Q, C))
    assert PCAmix(parts, graph=False).eig.equals(PCAmix(Q, C, graph=False).eig) and bootvar(parts).Xboot_quali.size
    with pytest.raises(ValueError, match=r"'Label'.*mixed columns, pass splitmix\(X\)"):
        hclustvar(whole)
