"""The data sets of the R packages, and their downloads."""
