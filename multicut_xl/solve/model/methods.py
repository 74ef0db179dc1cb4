"""The setting `method` says which patterns a solve may use: any, or those of the study's MIP-HP or MIP-FP."""

from __future__ import annotations

from multicut_xl.faults import InputError
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.heuristics import HEURISTICS

MOST_SLOTS = 200_000  # The patterns times the open periods that `all-patterns` takes on.


def allowed_patterns(model: Model) -> Catalogue | None:
    """Return the patterns that the setting `method` allows, or None to leave the choice to column generation."""
    method = model.problem.settings.method
    if method == "auto":
        return None
    if method == "all-patterns":
        return model.pattern_space.all_maximal_patterns
    patterns = []
    for rule in HEURISTICS:
        if rule == "single_cutter":  # This is another machine, and not one of the study's five heuristics.
            continue
        for run in heuristic_runs(model, rule):
            _, mount, pattern = model.slot_of(run)
            patterns.append((mount, pattern))
    return model.pattern_space.catalogue_of(dict.fromkeys(patterns))


def refuse_too_many_patterns(model: Model) -> None:
    """Raise InputError if the method is `all-patterns`, and there are more patterns than it takes on."""
    if model.problem.settings.method != "all-patterns":
        return
    listed = model.pattern_space.all_maximal_patterns
    periods = len(model.runnable_periods)
    if listed is None:
        count = f"about {model.pattern_space.estimated_count():,.0f}"
    elif len(listed) * periods > MOST_SLOTS:
        count = f"{len(listed):,}"
    else:
        return
    in_each_period = f" for each of {periods} periods" if periods > 1 else ""
    raise InputError(
        f"method: these orders have {count} patterns{in_each_period}, and all-patterns takes {MOST_SLOTS:,} in all. "
        "Set method to auto, which also considers every pattern."
    )
