"""The patterns that a solve may use: any, or those of the study's MIP-HP or MIP-FP."""

from __future__ import annotations

from multicut_xl.faults import InputError
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.heuristics import RULES

MOST = 200_000  # Patterns times periods that `all-patterns` takes on.


def allowed_patterns(model: Model) -> Catalogue | None:
    """Return the patterns that the setting `method` allows, or None to leave the choice to column generation."""
    method = model.problem.settings.method
    if method == "auto":
        return None
    if method == "all-patterns":
        return model.patterns.listed
    runs = (run for rule in RULES if rule != "single_cutter" for run in heuristic_runs(model, rule))
    placed = ((mount, pattern) for _, mount, pattern in map(model.slot, runs))
    return model.patterns.catalogue(dict.fromkeys(placed))


def refuse_too_many(model: Model) -> None:
    """Raise InputError if the method is `all-patterns`, and there are more than it takes on."""
    if model.problem.settings.method != "all-patterns":
        return
    listed = model.patterns.listed
    periods = len(model.open_periods)
    if listed is None or len(listed) * periods > MOST:
        count = f"about {model.patterns.count():,.0f}" if listed is None else f"{len(listed):,}"
        each = f" for each of {periods} periods" if periods > 1 else ""
        raise InputError(
            f"method: these orders have {count} patterns{each}, and all-patterns takes {MOST:,} in all. "
            "Set method to auto, which also considers every pattern."
        )
