"""The law of a pair that has no rows left."""

import numpy as np

from clustcore.association.null_law import evidence


def test_no_rows_give_no_evidence():
    found = evidence(0.5, np.array([-3.0, -3.0, 0.0, 40.0]), np.array([0.0, 5.0, 5.0, 5.0]))
    assert found[:3].tolist() == [0, 0, 0] and found[3] > 0
