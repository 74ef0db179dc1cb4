"""The setting `method` says which patterns a solve may use.

With `auto`, column generation finds them. The other two are MIP-HP and MIP-FP of the study (the research article behind
the model): `heuristic-patterns` allows those that the heuristics pick, and `all-patterns` lists them all beforehand.
"""

from __future__ import annotations

from multicut_xl.faults import InputError
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.heuristics import HEURISTICS

MOST_SLOTS = 200_000  # `all-patterns` takes on this many slots. A slot is one pattern in one runnable period.


def allowed_patterns(model: Model) -> Catalogue | None:
    """Return the patterns that the setting `method` allows, or None to leave the choice to column generation.

    Call `refuse_too_many_patterns` first, because `all-patterns` also gives None if they are too many to list.
    """
    method = model.problem.settings.method
    if method == "auto":
        return None
    if method == "all-patterns":
        return model.pattern_space.all_maximal_patterns
    return _heuristic_patterns(model)


def _heuristic_patterns(model: Model) -> Catalogue:
    """Return the distinct patterns that the heuristics pick, each with its mount (its roll on its machine)."""
    patterns = []
    for heuristic in HEURISTICS:
        if heuristic == "single_cutter":  # It only shows, for comparison, what a slitter with one cutter could do.
            continue
        for run in heuristic_runs(model, heuristic):
            _period, mount, pattern = model.slot_of(run)
            patterns.append((mount, pattern))
    return model.pattern_space.catalogue_of(dict.fromkeys(patterns))


def refuse_too_many_patterns(model: Model) -> None:
    """Raise InputError if the method is `all-patterns`, and there are more patterns than it takes on."""
    if model.problem.settings.method != "all-patterns":
        return
    patterns = model.pattern_space.all_maximal_patterns
    period_count = len(model.runnable_periods)
    if patterns is None:  # They are too many even to list.
        count = f"about {model.pattern_space.estimated_count():,.0f}"
    elif len(patterns) * period_count > MOST_SLOTS:
        count = f"{len(patterns):,}"
    else:
        return
    in_each_period = f" for each of {period_count} periods" if period_count > 1 else ""
    raise InputError(
        f"method: these orders have {count} patterns{in_each_period}, and all-patterns takes {MOST_SLOTS:,} in all. "
        "Set method to auto, which also considers every pattern."
    )
