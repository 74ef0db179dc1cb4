"""Where runs cost little, a dive fits them to whole sheets: it fixes one whole run, solves again, and repeats."""
