"""The parts of base R that scripts use around a clustering: reading a table, and drawing random numbers.

The names are common ones, so ``from clustvar import *`` leaves them out. Import them from here.
"""

from clustcore.base.random_stream import set_seed
from clustvar.rbase._names import make_names
from clustvar.rbase._random import rnorm, runif, sample, sample_int
from clustvar.rbase._read import read_csv, read_csv2, read_delim, read_delim2, read_table_r

__all__ = [
    "make_names",
    "read_csv",
    "read_csv2",
    "read_delim",
    "read_delim2",
    "read_table_r",
    "rnorm",
    "runif",
    "sample",
    "sample_int",
    "set_seed",
]
