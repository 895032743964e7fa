"""CLV3W: its input forms, scalings, fits and results."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from recorded import downloaded

from clustofvar import rand
from clustvarlv import (
    CLV3W,
    CLV3W_kmeans,
    block_scale,
    cutree,
    get_comp,
    get_loading,
    get_partition,
    get_weight,
    summary,
)

RNG = np.random.default_rng(0)
GROUPS = np.arange(12) % 3
SIGNAL = np.einsum(
    "nj,j,qj->njq", RNG.normal(size=(9, 3))[:, GROUPS], RNG.uniform(1, 2, 12), RNG.uniform(0.5, 1, (4, 3))[:, GROUPS]
)
X = SIGNAL + 0.3 * RNG.normal(size=SIGNAL.shape)

# The loss after consolidation for K = 1, ..., 5, from ClustVarLV 2.1.1 after set.seed(1).
R_LOSSES = {
    ("coffee", 2, True): [15429.41572, 14619.7612, 14199.2867, 13848.76531, 13510.53524],
    ("ciders", 0, False): [484.7406922, 419.0676617, 392.3680684, 370.2294863, 352.6837327],
    ("ciders", 0, True): [558.4484578, 472.9774107, 412.7623657, 375.0152947, 355.8845725],
    ("ciders", 1, False): [430.2015135, 373.9332429, 345.2436318, 328.0733473, 313.8444856],
    ("ciders", 1, True): [487.4935626, 409.0821422, 358.4735495, 337.0073796, 319.1410818],
    ("ciders", 2, False): [558.5453394, 488.2372094, 456.5456426, 431.0817768, 408.1401134],
    ("ciders", 2, True): [636.1607018, 535.800306, 473.1341504, 442.4632802, 418.9338489],
    ("ciders", 3, False): [499.1098239, 428.6572157, 403.4266417, 381.6970158, 362.0829811],
    ("ciders", 3, True): [573.7460736, 482.852315, 418.9891935, 388.2135997, 365.3561585],
}


@pytest.mark.parametrize(("name", "mode_scale", "NN"), R_LOSSES)
def test_the_loss_is_never_worse_than_rs(name, mode_scale, NN):
    result = CLV3W(downloaded(name), mode_scale, NN, gmax=5, graph=False)
    assert (
        result.tabres["loss.crit.cc"].to_numpy()[:-6:-1] <= np.array(R_LOSSES[name, mode_scale, NN]) * (1 + 1e-9)
    ).all()


@pytest.mark.parametrize("NN", [False, True])
@pytest.mark.parametrize("mode_scale", range(4))
def test_planted_groups_are_found_and_the_criterion_is_the_residual(mode_scale, NN):
    scaled = block_scale(X, xscale=mode_scale)
    for result in (CLV3W(X, mode_scale, NN, gmax=4, graph=False)[3], CLV3W_kmeans(X, 3, mode_scale, NN, seed=1)):
        labels = get_partition(result).to_numpy()
        assert rand(labels, GROUPS) == 1
        for g in range(3):
            shape = np.einsum("n,j,q->njq", *(get(result).iloc[:, g] for get in (get_comp, get_loading, get_weight)))
            size = (shape * scaled).sum()
            assert size > 0 and result.criterion[g] == pytest.approx(
                ((scaled - size * shape)[:, labels == g + 1] ** 2).sum()
            )
        assert summary(result).prop_explained_total == pytest.approx(
            100 - 100 * result.criterion.sum() / (scaled**2).sum()
        )


def test_non_negativity_separates_opposite_variables():
    opposed = np.concatenate([X[:, ::3], -X[:, ::3] + 0.1], axis=1)
    result = CLV3W(opposed, NN=True, graph=False)
    assert get_partition(result, 2).tolist() == [1] * 4 + [2] * 4
    assert (get_loading(result, 1) >= 0).all(axis=None) and (get_loading(result, 1) == 0).sum().iloc[0] == 4
    assert get_loading(result, 8).to_numpy().tolist() == np.eye(8).tolist()


def test_the_three_forms_agree_and_scaling_keeps_the_form():
    names = [list("abcdefghi"), [f"v{12 - j}" for j in range(12)], list("zyxw")]
    labelled = xr.DataArray(X, coords=names, dims=("product", "attribute", "judge"))
    frame = pd.DataFrame(X.swapaxes(1, 2).reshape(9, -1), names[0], pd.MultiIndex.from_product(names[:0:-1])).swaplevel(
        axis=1
    )
    expected = CLV3W(X, 2, gmax=3, graph=False)
    for form in (labelled, frame):
        result = CLV3W(form, 2, gmax=3, graph=False)
        np.testing.assert_allclose(result.tabres, expected.tabres)
        assert list(cutree(result, 2).index) == names[1] and list(get_weight(result, 2).index) == names[2]
        assert type(block_scale(form)) is type(form)
    np.testing.assert_allclose(block_scale(frame, xscale=1), frame.apply(lambda c: (c - c.mean()) / c.std()))
    assert np.ptp((block_scale(X, xscale=2) ** 2).sum(axis=(0, 2))) < 1e-10


def test_a_constant_column_can_be_scaled_and_k_can_equal_p():
    flat = X.copy()
    flat[:, 0, 0] = 3.0
    assert rand(get_partition(CLV3W(flat, 1, gmax=3, graph=False), 3).to_numpy(), GROUPS) == 1
    assert sorted(get_partition(CLV3W_kmeans(X, 12, init=1, seed=1))) == list(range(1, 13))


def test_cumulated_heights():
    result = CLV3W(X, moddendoinertie=False, gmax=3)
    np.testing.assert_allclose(result.hclust.height, result.tabres["delta.crit.hac"].cumsum())
