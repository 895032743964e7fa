"""How strongly two variables go together, on the rows where both are known. Arrays only.

``correlation`` is for numbers, ``merging`` for numbers that come in parts, and ``strength`` for numbers and factors.
"""
