"""Multicut is a trim planner for multi-cutter slitters."""

from typing import TYPE_CHECKING, Any

from multicut_xl.faults import InputError
from multicut_xl.version import VERSION

if TYPE_CHECKING:
    from multicut_xl.api import close, compare, cut, estimate, plan, read, score, whatif

__all__ = ["InputError", "close", "compare", "cut", "estimate", "plan", "read", "score", "whatif"]
__version__ = VERSION


def __getattr__(name: str) -> Any:
    """Return a function of the API, such as `plan`, and import the API on first use.

    The API loads pandas, which the command line, the worksheet functions and the solver do not need.
    """
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from multicut_xl import api

    return getattr(api, name)


def __dir__() -> list[str]:
    """Return the public names for `dir()`, which would otherwise miss the functions that are imported late."""
    return __all__
