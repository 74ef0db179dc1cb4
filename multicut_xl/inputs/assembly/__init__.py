"""This package puts the tables and the settings together into a checked `Problem`."""
