"""Variable clustering, redundancy analysis and patterns of missing values, as in the R package Hmisc.

Its ``varclus`` is not the one of SAS, which is :func:`clustvar.varclus`. So ``from clustvar import *`` leaves these
names out: import them from here. A table stands for R's formula of all its columns.
"""

from clustvar.hmisc._hoeffd import Hoeffd, hoeffd
from clustvar.hmisc._naclus import NaClus, na_pattern, naclus
from clustvar.hmisc._naplot import naplot
from clustvar.hmisc._redun import redun
from clustvar.hmisc._redundancy import Redun
from clustvar.hmisc._varclus import varclus
from clustvar.hmisc._varclus_result import HmiscVarClus

__all__ = ["HmiscVarClus", "Hoeffd", "NaClus", "Redun", "hoeffd", "na_pattern", "naclus", "naplot", "redun", "varclus"]
