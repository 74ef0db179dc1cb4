"""Every setting is declared here once. The template, `--set`, the checks and the docs all follow from that."""

from __future__ import annotations

import math
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal

FORMAT_VERSION = 3
MAX_ITEMS = 2000
MAX_PERIODS = 100
MAX_SLITTERS = 64
STANCES = ("nominal", "budget", "box", "expected", "distribution-free")
MILLIMETRES_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}

# What a cell holds. A `size` is in `unit`, and `web` in metres or feet. An `item` names one of the items.
Kind = Literal[
    "size", "web", "pieces", "tonnes", "share", "cost", "grammage", "speed", "seconds", "minutes", "hours", "count",
    "plain", "choice", "name", "item", "period", "date", "time", "weekdays",
]  # fmt: skip
NON_NUMERIC_KINDS: tuple[Kind, ...] = ("choice", "name", "item", "period", "date", "time", "weekdays")


@dataclass(frozen=True)
class SettingSpec:
    """This says how a setting is shown and checked. In `unit_label`, {size} and {web} stand for the planner's units."""

    kind: Kind
    group: str
    label: str
    help: str
    unit_label: str = ""
    choices: tuple[str, ...] = ()
    takes_several_values: bool = False
    positive: bool = False  # Every number is 0 or more; these must be above 0.
    max_value: float = math.inf
    default: Any = field(default_factory=lambda: MISSING)  # MISSING where the planner must give a value.
    since_format: int = 1  # The format version that brought it. An older workbook may use the name for something else.

    @property
    def takes_whole_numbers(self) -> bool:
        """Return whether the setting takes only whole numbers."""
        return self.kind == "count"


def _setting(default: Any, kind: Kind, group: str, label: str, help: str, unit: str = "", **rules: Any) -> Any:
    """Declare a field of `Settings` that carries its `SettingSpec`. `rules` are the spec's other fields."""
    spec = SettingSpec(kind, group, label, help, unit, default=default, **rules)
    return field(default=default, metadata={"spec": spec})


@dataclass(frozen=True)
class Settings:
    """The settings describe the machine, the costs and the stance. `inputs` checks each value against its spec."""

    # fmt: off
    roll_width: tuple[float, ...] = _setting(
        MISSING, "size", "Machine", "Roll width", "Width of the roll, or of each roll on offer. A table of rolls "
        "replaces it.", "{size}", takes_several_values=True, positive=True,
    )
    slitters: int = _setting(
        MISSING, "count", "Machine", "Slitters", "Most lanes in a pattern.", "lanes",
        positive=True, max_value=MAX_SLITTERS,
    )
    cutters: int = _setting(
        MISSING, "count", "Machine", "Cutters", "Most different items in a pattern.", "items", positive=True
    )
    unit: str = _setting(
        "mm", "choice", "Machine", "Unit of sizes",
        "Sizes are in mm, cm, m or in. Web lengths are in metres, or in feet with inches.",
        choices=tuple(MILLIMETRES_PER_UNIT),
    )
    edge_trim: float = _setting(
        0.0, "size", "Machine", "Edge trim", "The width that is lost at both edges together.", "{size}",
    )
    min_run: float = _setting(0.0, "web", "Machine", "Shortest run", "No run is shorter than this.", "{web}")
    blade_width: float = _setting(
        0.0, "size", "Machine", "Blade width", "The width that is lost between two lanes.", "{size}", since_format=2,
    )
    share_cutters: str = _setting(
        "no", "choice", "Machine", "Shared cutters", "With yes, items of equal length share a cutter, side by side.",
        choices=("no", "yes"), since_format=2,
    )
    max_trim: float | None = _setting(
        None, "size", "Machine", "Most trim", "The most width that a run may leave unused, edge trim included.",
        "{size}", since_format=3,
    )
    max_roll_width: float | None = _setting(
        None, "size", "Machine", "Widest roll", "Wider rolls do not fit the machine.", "{size}", positive=True,
        since_format=3,
    )
    min_width: float = _setting(
        0.0, "size", "Machine", "Narrowest lane", "No lane is narrower.", "{size}", since_format=3,
    )
    min_length: float = _setting(
        0.0, "size", "Machine", "Shortest cut", "No sheet is shorter.", "{size}", since_format=3,
    )
    max_length: float | None = _setting(
        None, "size", "Machine", "Longest cut", "No sheet is longer.", "{size}", positive=True, since_format=3,
    )
    mounted_roll: str = _setting(
        "", "name", "Machine", "Mounted roll", "The roll that is on the machine now. Closing a day fills it in.",
        "width and grade", since_format=3,
    )
    capacity: tuple[float, ...] = _setting(
        (), "web", "Machine", "Capacity", "The most web length in a period. 0 closes the period.", "{web}",
        takes_several_values=True,
    )

    speed: float | None = _setting(
        None, "speed", "Clock", "Speed", "The web length run in a minute. It gives each run its times.",
        "{web} a minute", positive=True, since_format=2,
    )
    hours: tuple[float, ...] = _setting(
        (), "hours", "Clock", "Working hours",
        "The working hours in a period, which need a speed. 0 closes the period.", "hours", takes_several_values=True,
        since_format=2,
    )
    setup_minutes: float = _setting(
        0.0, "minutes", "Clock", "Set-up time", "How long each run's set-up takes.", "minutes", since_format=2,
    )
    roll_change_minutes: float = _setting(
        0.0, "minutes", "Clock", "Roll change time", "The extra time for a change of grade or roll width.", "minutes",
        since_format=2,
    )
    start_time: str = _setting(
        "06:00", "time", "Clock", "Start of work", "When a period's work begins.", "time of day", since_format=2
    )

    overrun: float = _setting(
        0.0, "share", "Orders", "Overrun", "How much more than the order a customer takes: 0.1 is 10%.",
        "share of order", max_value=1, since_format=2,
    )
    underrun: float = _setting(
        0.0, "share", "Orders", "Underrun", "How much less than the order a customer accepts.", "share of order",
        max_value=1, since_format=2,
    )
    spoilage: float = _setting(
        0.0, "share", "Orders", "Spoilage", "The share of cut pieces that will not be good: 0.02 is 2%.",
        "share of pieces", max_value=0.9, since_format=3,
    )
    start_date: str = _setting(
        "", "date", "Orders", "Start date", "The date of the first period. Lines due before it are overdue.", "date",
        since_format=2,
    )
    working_days: str = _setting(
        "", "weekdays", "Orders", "Working days", "The weekdays that are worked, as in Mon-Fri. Empty means all.",
        "weekdays", since_format=2,
    )
    done_periods: int = _setting(
        0, "count", "Orders", "Done periods",
        "For scripts and older workbooks: so many periods are over, and their fixed runs were run.", "periods",
        since_format=2,
    )

    preset: str = _setting(
        "research", "choice", "Costs", "Costs left empty",
        "It fills in the costs that are not given: mill works them out from the paper's price, and research takes "
        "the study's.", choices=("research", "mill"), since_format=3,
    )
    paper_cost: tuple[float, ...] = _setting(
        (1.0,), "cost", "Costs", "Paper", "The price of the widest roll's web. Narrower rolls cost in proportion.",
        "per {web}", takes_several_values=True,
    )
    holding_cost: float = _setting(
        1.0, "cost", "Costs", "Holding", "The cost of keeping a piece for a period.", "per piece and period",
    )
    backlog_cost: float = _setting(
        5.0, "cost", "Costs", "Backlog", "The cost of a piece being a period late.", "per piece and period",
    )
    shortfall_cost: float = _setting(
        0.0, "cost", "Costs", "Shortfall", "The cost of a piece that is still missing at the end.", "per piece",
    )
    late_cost: float = _setting(
        0.0, "cost", "Costs", "Late line", "The cost of an order line being a period late, however little it lacks.",
        "per line and period", since_format=3,
    )
    balance_cost: float = _setting(
        0.0, "cost", "Costs", "Uneven load",
        "The cost of the difference in web length between the busiest and the quietest open period.", "per {web}",
    )
    setup_cost: float = _setting(
        0.0, "cost", "Costs", "Set-up", "The cost of setting the knives for a run.", "per run",
    )
    roll_change_cost: float = _setting(
        0.0, "cost", "Costs", "Roll change", "The cost of a change of grade or roll width.", "per change",
        since_format=2,
    )
    split_cost: float = _setting(
        0.0, "cost", "Costs", "Split order", "The cost of each further run that an item is in.", "per run",
        since_format=2,
    )
    change_cost: float = _setting(
        0.0, "cost", "Costs", "Change of plan", "The cost of a run that is neither fixed nor in the previous plan.",
        "per new run", since_format=2,
    )

    stance: str = _setting(
        "budget", "choice", "Risk", "Stance", "nominal trusts the forecast; budget guards against some bad periods; "
        "box against all of them; expected costs least on average; distribution-free does so under the worst "
        "distribution.", choices=STANCES,
    )
    deviation: float = _setting(
        0.3, "share", "Risk", "Deviation", "How far demand may stray from the forecast: 0.3 is 30%.",
        "share of forecast", max_value=5,
    )
    firm_periods: int = _setting(
        0, "count", "Risk", "Firm periods", "This many periods at the start hold confirmed orders, and get no safety "
        "stock.", "periods",
    )
    gamma: float = _setting(
        0.5, "share", "Risk", "Gamma", "For the budget stance: the share of periods that may go wrong together.",
        "0 to 1", max_value=1,
    )
    distribution: str = _setting(
        "uniform", "choice", "Risk", "Distribution", "For the expected stance and for simulation: uniform within the "
        "deviation, or normal with it as the standard deviation.", choices=("uniform", "normal"),
    )

    method: str = _setting(
        "auto", "choice", "Solver", "Method",
        "auto is best. heuristic-patterns and all-patterns are the study's, for comparison.",
        choices=("auto", "heuristic-patterns", "all-patterns"),
    )
    time_limit: float = _setting(
        60.0, "seconds", "Solver", "Time limit", "A solve never takes more seconds than this.", "seconds",
        positive=True,
    )
    gap: float = _setting(
        0.001, "share", "Solver", "Good enough", "Stop once the plan is this close to the best possible: 0.001 is "
        "0.1%.", "share of cost", max_value=1,
    )
    scenarios: int = _setting(
        500, "count", "Solver", "Scenarios", "How many possible outcomes of demand are simulated.",
        positive=True, max_value=100_000,
    )
    seed: int = _setting(0, "count", "Solver", "Seed", "The same seed draws the same scenarios.")
    # fmt: on

    @property
    def web_unit(self) -> str:
        """Return the unit of web lengths: feet where sizes are in inches, and otherwise metres."""
        return "ft" if self.unit == "in" else "m"

    @property
    def size_units_per_web_unit(self) -> float:
        """Return how many units of size make one unit of web length: 1000 mm make a metre, and 12 inches a foot."""
        if self.unit == "in":
            return 12.0
        return MILLIMETRES_PER_UNIT["m"] / MILLIMETRES_PER_UNIT[self.unit]


SETTING_SPECS: dict[str, SettingSpec] = {setting.name: setting.metadata["spec"] for setting in fields(Settings)}
