"""The base of all results, their display, the tree type, and the one view of a clustering."""

from clustcore.base.moved import forwarder

__getattr__ = forwarder(__name__)  # This folder has the name of a module that old pickles refer to.
