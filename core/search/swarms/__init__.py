"""The swarms: update rules for vectors of genes in [-1, 1], and what a vector means and is worth."""
