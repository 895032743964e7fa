"""Supervised CLV: `lm_CLV`."""
