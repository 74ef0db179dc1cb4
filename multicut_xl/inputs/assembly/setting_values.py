"""This module holds the settings' values while a problem is read. Its tables may add to them or replace them.

An override is a setting that is given by `--set` or in Python. The required settings, such as the roll width, have no
default.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.given_settings import GivenSetting, read_setting
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.machines import MachineRow
from multicut_xl.settings import SETTING_SPECS, Settings
from multicut_xl.tables import SETTINGS_BY_PERIOD


def read_unit(setting_cells: Mapping[str, GivenSetting], default_unit: str, findings: Findings) -> str:
    """Return the setting `unit`, or the default if that is missing, is empty or has a fault."""
    if "unit" not in setting_cells:
        return default_unit
    unit = read_setting("unit", setting_cells["unit"], Notation(), findings)
    return unit if unit else default_unit


class SettingValues:
    """This holds the settings of one input, by name.

    `cells` has the cells of each setting that is given. `values` has the value of each that is filled in and has no
    fault, or that a table implies. `given_names` names only those whose value the planner gave.
    """

    def __init__(self, cells: dict[str, GivenSetting], notation: Notation, findings: Findings) -> None:
        """Read each setting's value from its cells, and add the faults and notes to `findings`."""
        self.cells = cells
        self.unit = notation.size_unit
        self.findings = findings
        self.values: dict[str, Any] = {}
        for name, given_setting in cells.items():
            value = read_setting(name, given_setting, notation, findings)
            if value is not None:
                self.values[name] = value
        self.given_names = frozenset(self.values)

    def check_required(self, names: Iterable[str], already_reported: Container[str]) -> None:
        """Add a fault for each of these settings that is empty, or that is missing and not `already_reported`."""
        for name in names:
            meaning = _meaning_of(name)
            given_setting = self.cells.get(name)
            if given_setting and not given_setting.is_filled:
                self.findings.add_fault(given_setting.message_here(f"{name} is empty. Give the {meaning}."))
            elif not given_setting and name not in already_reported:
                advice = f"Give it in a cell named {name}, as --set {name}=VALUE, or as a keyword in Python."
                self.findings.add_fault(Fault(f"The setting {name} is missing: the {meaning}. {advice}"))

    def replace_roll_widths(self, widths: set[float]) -> None:
        """Make these widths the setting `roll_width`, with a note if an override asked for others."""
        if "roll_width" in self.values:
            given_setting = self.cells["roll_width"]
            if given_setting.is_override and set(self.values["roll_width"]) != widths:
                note = given_setting.message_here("This was not used, as the table of rolls replaces it.")
                self.findings.notes.append(note)
        self.values["roll_width"] = tuple(sorted(widths, reverse=True))
        self.given_names -= {"roll_width"}  # The value is now the table's, and no longer one that the planner gave.

    def drop_with_fault(self, name: str, text: str) -> None:
        """Add a fault at a setting's cell, and drop its value, so that the default holds for the remaining checks."""
        self.findings.add_fault(self.cells[name].message_here(text))
        del self.values[name]

    def as_settings(self, machine_rows: Sequence[MachineRow], widest_item: float = 0.0) -> Settings:
        """Return the settings that are the same in every period.

        A required one that is missing gets a stand-in, so that reading can go on: a roll that just takes the widest
        item, and the most slitters and cutters that any machine's row gives, or else 1.
        """
        slitters = [row.own_settings.get("slitters", 1) for row in machine_rows]
        cutters = [row.own_settings.get("cutters", 1) for row in machine_rows]
        edge_trim = self.values.get("edge_trim", 0)
        stand_ins = Settings(
            roll_width=(widest_item + edge_trim,),
            slitters=max(slitters, default=1),
            cutters=max(cutters, default=1),
            unit=self.unit,
        )
        values = {name: value for name, value in self.values.items() if name not in SETTINGS_BY_PERIOD}
        return replace(stand_ins, **values)


def _meaning_of(setting: str) -> str:
    """Return the first sentence of a setting's help, with a small first letter so that it can follow "the"."""
    sentence, _, _ = SETTING_SPECS[setting].help.partition(".")
    return sentence[0].lower() + sentence[1:]
