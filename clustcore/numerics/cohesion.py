"""The gain in cohesion, by which partitions of variables are compared."""


def gain_in_cohesion(criterion: float, together: float, apart: float) -> float:
    """Where a criterion lies between that of one cluster (0) and that of one per variable (100)."""
    if apart - together < 1e-10 * apart:  # All the variables are one and the same: every partition is perfect.
        return 100.0
    return float(100 * max(criterion - together, 0.0) / (apart - together))
