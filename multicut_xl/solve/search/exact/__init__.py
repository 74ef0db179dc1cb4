"""Finding and proving the optimum of a small book."""
