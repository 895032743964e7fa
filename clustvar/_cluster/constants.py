"""The chosen numbers of `cluster`. ``benchmarks/constants.py`` halves, doubles and removes each."""

# What the evidence asks of a member and of a pair.
TRIVIAL = 0.14  # A correlation with the rest of a group that makes no member, however many rows prove it.
SALIENT = 0.38  # The loading from which two close columns are a pair within a group, not a group of their own.
LEAST_RESIDUAL = 0.25  # The residual correlation that makes a pair.
RIDGE = 0.01  # Added to the diagonal of the correlations, so that copies have a likelihood.

# What the objective adds, per member, where the model does not fit exactly.
CLEAR_MISFIT = 0.015  # The RMSEA from which these terms count in full.
MIRRORED = 0.6  # They do too if two factors correlate this strongly, and differ only in the direction of wording.
MODULARITY = 0.3  # The weights of the three terms.
OVERLAP = 0.11
IMBALANCE = 0.07
UNEVEN = 0.6  # Beyond this imbalance the groups were never meant to be even, and it costs no more.
NETWORK_RIDGE = 0.3  # Added to the diagonal before the partial correlations are taken.

# How sure the answer is.
TEMPERING = 0.6  # The power to which odds are raised, since they count only the best partitions of each size.
MISFIT_ROWS = 14.0  # The rows that a table is worth when the model does not fit it.

# How much work is done.
SEEDS = 400  # The most variables that a tree, the network or the test of fit takes at once.
TRIALS = 8  # The rounds of moves from one start, and the single moves that are fitted at the end.
