"""Arithmetic with fractions leaves tiny errors. A difference below one of these figures counts as none."""

CUT_NOISE = 1e-9  # In cuts or pieces. Without it, 0.3 m would hold only two cuts of 0.1 m.
PIECE_NOISE = 1e-7  # In pieces, after sums over many runs or lines.
LENGTH_NOISE = 1e-7  # In web length, as a linear program gives it.
LIMIT_NOISE = 1e-8  # In web length: a run may be so much longer than its limit.
COST_NOISE = 1e-9  # In money.
LEAST_GAIN_SHARE = 1e-7  # An exact method looks only for plans that are cheaper by this share of the cost.
