"""Dropping variables that others stand for."""
