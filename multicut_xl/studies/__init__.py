"""These studies set plans beside each other: estimates, risk, scores and what-if questions."""
