"""Clustering of three-way arrays: `CLV3W`."""
