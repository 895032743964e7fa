"""Principal components of mixed data, as in R's PCAmixdata: the fit, its rotation, its maps and extra variables."""

from clustcore.base.moved import forwarder

__getattr__ = forwarder(__name__)  # This folder has the name of a module that old pickles refer to.
