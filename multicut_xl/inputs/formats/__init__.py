"""This package turns files, workbooks and frames into named grids of cells."""
