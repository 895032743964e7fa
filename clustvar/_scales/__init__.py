"""From groups to a paper: a key, the statistics of scales, and the comparison of two groupings."""
