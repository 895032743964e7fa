"""choose_k names the argument that kept it from looking further."""

import numpy as np
import pandas as pd
import pytest

from clustofvar import choose_k, hclustvar
from clustvar import varclus
from clustvarlv import CLV

RNG = np.random.default_rng(0)
BLOCKS = pd.DataFrame(np.repeat(RNG.normal(size=(300, 5)), 4, axis=1) + 0.3 * RNG.normal(size=(300, 20)))


@pytest.mark.parametrize(
    ("choose", "remedy"),
    [
        (lambda: choose_k(varclus(BLOCKS, maxclusters=2)), "raise maxclusters"),
        (lambda: choose_k(varclus(BLOCKS, maxeigen=10)), "lower maxeigen"),
        (lambda: choose_k(CLV(BLOCKS, method=1, nmax=2, graph=False)), "raise nmax"),
        (lambda: choose_k(CLV(BLOCKS, method=1, nmax=2, graph=False), 2), "raise kmax and raise nmax"),
        (lambda: choose_k(hclustvar(BLOCKS), 2), "raise kmax"),
    ],
)
def test_choose_k_names_the_limit_that_it_met(choose, remedy):
    with pytest.warns(UserWarning, match=rf"dimension: {remedy}\.$"):
        choose()
