"""This package knows which patterns the machines can run, prices them, and has the study's rules for picking them."""
