"""k-means and its algorithms."""
