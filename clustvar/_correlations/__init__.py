"""Correlations for weighted, ordinal, incomplete and very long tables.

``matrix``, ``columns`` and ``lazy`` handle tables. The other files know only arrays.
"""
