"""Bootstrap support for each cluster of a tree of variables."""
