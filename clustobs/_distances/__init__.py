"""Distances between observations, and the silhouettes that they give a partition."""
