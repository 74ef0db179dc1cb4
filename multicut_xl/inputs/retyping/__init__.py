"""This package is the reader's inverse: it turns a `Problem` into the rows and settings that a planner would type."""
