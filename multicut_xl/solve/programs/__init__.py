"""This package has the linear programs, which Clp solves, and the integer program, which CBC solves."""
