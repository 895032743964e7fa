"""The line that the error shows for an exported panel gives the three-way array."""

import numpy as np
import pandas as pd
import pytest

from clustvarlv import CLV3W, block_scale

CUBE = np.random.default_rng(0).normal(size=(5, 3, 4))  # Products, attributes, judges.
PANEL = pd.DataFrame(
    [[f"J{j}", f"P{i}", *CUBE[i, :, j]] for j in range(4) for i in range(5)],
    columns=["Judge", "Product", "acid", "bitter", "sweet"],
)
CODED = PANEL.assign(Judge=np.repeat(range(4), 5), Product=np.tile(range(5), 4))
EXPORTS = {
    "plain": PANEL,
    "shuffled": PANEL.sample(frac=1, random_state=0),
    "codes": CODED,
    "other names": CODED.iloc[:, [1, 0, 2, 3, 4]].rename(columns={"Judge": "who's", "Product": "wine"}),
    "categories": PANEL.astype({"Judge": "category", "Product": "category"}),
    "indexed": PANEL.set_index(["Judge", "Product"]),
    "half indexed": PANEL.set_index("Product"),
    "comments": PANEL.assign(comment=[f"note {i}" for i in range(20)]),
    "two sessions": pd.concat([PANEL.assign(Session=s, acid=PANEL.acid + 2 * s - 3) for s in (1, 2)]),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_the_line_reshapes_the_panel(name):
    with pytest.raises(ValueError, match="one row per product and judge") as caught:
        CLV3W(EXPORTS[name])
    line, swap = str(caught.value).split("`")[1::2]
    for code, cube in [(line, CUBE), (line + swap, CUBE.swapaxes(1, 2))]:
        table = eval(code, {"X": EXPORTS[name]})
        np.testing.assert_allclose(CLV3W(table, graph=False).to_linkage(), CLV3W(cube, graph=False).to_linkage())


@pytest.mark.parametrize("table", [PANEL.iloc[:, 2:], PANEL.iloc[:0], PANEL.iloc[:, [0, 0, 2]], pd.DataFrame()])
def test_another_table_gets_the_pattern(table):
    with pytest.raises(ValueError, match="index='product', columns='judge'"):
        block_scale(table)
