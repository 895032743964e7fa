"""Delimited text: its encoding, separator and decimal mark, and pandas' parser for the bulk of it."""
