"""The fields of results come in R's order, and are read by name or by number."""

import pytest

from clustofvar import cutreevar, data, hclustvar, selvar, stability
from clustvarlv import CLV, CLV3W, LCLV, CLV3W_kmeans, CLV_kmeans, lm_CLV, summary

WINE = data("wine")
Q, C = WINE.iloc[:, 2:12], WINE.iloc[:, :2]
CUBE, TREE, RES = Q.to_numpy().reshape(21, 5, 2), hclustvar(Q, C), CLV(Q, method=1, nmax=2, graph=False)
# What names() gives in R.
NAMES = {
    "call rec init merge height order labels clusmat X.quanti X.quali": lambda: TREE,
    "var coef sim cluster wss E size scores rec k call iter": lambda: cutreevar(TREE, 2),
    "call matCR meanCR": lambda: stability(TREE, 2, False, seed=1),
    "partition1 partition2 tabres param mydendC": lambda: RES,
    "clusters comp": lambda: RES[2],
    "X method n p nmax EXTu EXTr sX sXr cXu sXu sbegin strategy": lambda: RES.param,
    "number prop_within prop_tot groups set_aside cormatrix": lambda: summary(RES, 2),
    "number groups set_aside cormatrix": lambda: summary(CLV(Q, method=2, graph=False), 2),
    "tabres clusters comp trials param": lambda: CLV_kmeans(Q, method=1, clust=2, nstart=1, seed=1),
    "tabres clusters comp trials loading param": lambda: CLV_kmeans(Q, Xr=Q, method=1, clust=1),
    "clusters compt compc loading_u loading_v": lambda: LCLV(Q, Q, Q.iloc[:2].T)[2],
    "shrinkp Group Load Comp Alpha Cst Beta GroupImp RMSE.cal ERRrate.cal rocAUC.cal resdetail sX X yfact": lambda: (
        lm_CLV(Q, WINE["Spice"], maxiter=2)[1]
    ),
    "partition1 partition2 tabres hclust param call": lambda: CLV3W(CUBE, gmax=2, graph=False),
    "clusters comp loading weight criterion niter call param": lambda: CLV3W_kmeans(CUBE, k=2, init=1),
}


@pytest.mark.parametrize("names", NAMES)
def test_fields_come_in_rs_order_and_by_number(names):
    result, expected = NAMES[names](), names.replace(".", "_").split()
    assert result.keys()[: len(expected)] == expected
    assert repr(result[2]) == repr(result[expected[1]])


def test_named_lists_are_read_by_number_and_by_attribute():
    P = cutreevar(TREE, 3, matsim=True)
    for part in (P.var, P.coef, P.sim, selvar(P, 1)):
        assert part[2] is part["cluster2"] is part.cluster2 and list(part) == ["cluster1", "cluster2", "cluster3"]
        with pytest.raises(KeyError, match="from 1 to 3, not 0"):
            part[0]
    assert RES[2][1].equals(RES[2].clusters)
