"""How strongly two variables go together, on the rows where both are known. Arrays only.

``correlation`` is for numbers, ``merging`` for numbers that come in parts, and ``strength`` for numbers and factors.
``significance`` is the one test of a pair. It chooses by the ``margins`` between ``null_law`` and ``permutation``.
``partial`` measures and tests a pair once covariates are allowed for.
"""
