"""This package turns a `Problem` back into the rows and settings that a planner would type."""
