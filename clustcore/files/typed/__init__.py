"""Formats that store the type of each column: Arrow, Parquet, SPSS, Stata and SAS."""
