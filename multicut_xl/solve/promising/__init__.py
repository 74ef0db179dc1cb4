"""This package steers the search where order lines ship whole, so that no convex curves can give the true cost."""
