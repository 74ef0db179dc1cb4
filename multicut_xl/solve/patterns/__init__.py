"""Which patterns the machines can run, how they are priced, and the study's rules for picking them."""
