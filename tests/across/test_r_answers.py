"""The library gives what R gave."""

import numpy as np
import pytest
import recorded

import clustobs
import clustofvar
import clustvarlv
from clustcore.base.random_stream import Stream


@pytest.mark.filterwarnings("ignore:.*(did not converge|drawn again|have no value|No component covers)")
@pytest.mark.parametrize("case", recorded.CASES, ids=lambda case: case["id"])
def test_recorded_case(case):
    assert case["checks"]
    recorded.run(case)


def test_a_large_cell_excuses_no_error_in_a_small_one():
    check = {"python": "x", "how": "equal", "tol": 1e-3, "expected": {"values": [300.0, 1.0]}}
    recorded.compare([300.0005, 1.0005], check)
    for wrong in ([300.0, 1.002], [300.002, 1.0], [300.0, np.nan]):
        with pytest.raises(AssertionError):
            recorded.compare(wrong, check)


def test_the_stream_is_rs():
    np.testing.assert_allclose(Stream(1).uniform(3), [0.2655087, 0.3721239, 0.5728534], atol=5e-8)
    assert (Stream(42).choose(10, 10) + 1).tolist() == [1, 5, 10, 8, 2, 4, 6, 9, 7, 3]
    stream = Stream(-7)
    drawn = [*(stream.integers(100_000, 3) + 1), *(stream.integers(65_536, 2) + 1), *(stream.choose(4, 4) + 1)]
    assert drawn == [12885, 75529, 22569, 52507, 47017, 4, 1, 2, 3]


def test_a_seeded_call_leaves_the_stream_alone():
    X = clustofvar.data("USArrests")
    clustofvar.set_seed(5)
    clustofvar.bootvar(X, seed=1)
    assert clustofvar.bootvar(X).Xboot_quanti.equals(clustofvar.bootvar(X, seed=5).Xboot_quanti)


EXPORTS = {
    clustofvar: "bootvar clust_diss clust_diss2 clusterscore cutreevar descript getnnsvar hclustvar hclustvar2 "
    "kmeansvar mixedVarSim rand selvar stability",
    clustvarlv: "CLV CLV3W CLV3W_kmeans CLV_kmeans LCLV boot_clv data_biplot get_comp get_loading get_partition "
    "get_weight imput_clv lm_CLV plot_var plot_var.clv3w stand_quali",
}
METHODS = {
    clustofvar: {"ClustStab": "plot summary", "ClustVar": "plot predict summary", "HClustVar": "plot"},
    clustvarlv: {"CLVTree": "plot summary", "CLV3WTree": "plot summary", "LCLVTree": "plot", "LmCLV": "predict"},
}


@pytest.mark.parametrize("package", EXPORTS)
def test_everything_in_rs_namespace_has_a_counterpart(package):
    assert {name.replace(".", "_") for name in EXPORTS[package].split()} <= set(package.__all__)
    for kind, methods in METHODS[package].items():
        assert all(callable(getattr(getattr(package, kind), method)) for method in methods.split())


def test_star_imports_never_clash():
    seen = {}
    for package in (clustofvar, clustvarlv, clustobs):
        assert {"data", "scale", "set_seed", "cutree", "plot", "summary", "predict", "read_table"} <= set(
            package.__all__
        )
        for name in package.__all__:
            assert seen.setdefault(name, getattr(package, name)) is getattr(package, name)
