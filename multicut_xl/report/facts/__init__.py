"""This package works out what there is to say about a plan, for the sheets, the email, JSON and the terminal."""
