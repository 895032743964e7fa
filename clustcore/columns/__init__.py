"""The one reading of a table's columns: their kinds, levels, missing values and labels."""
