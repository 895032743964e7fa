"""Trees of observations: hclust, agnes and diana."""
