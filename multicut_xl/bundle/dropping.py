"""Files that are dropped on the script are planned with no macros. The results are saved beside each, and opened."""

from __future__ import annotations

import re
import sys
from codecs import BOM_UTF16_LE
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING
from itertools import takewhile
from pathlib import Path

from multicut_xl import cli
from multicut_xl.cli import terminal
from multicut_xl.faults import InputError
from multicut_xl.files import write_whole
from multicut_xl.inputs import read_file, read_for_import
from multicut_xl.settings import MILLIMETRES_PER_UNIT, SETTING_SPECS

SETTINGS_FILE = "Settings for order lists.txt"
HEADING = "# For order lists that are dropped on Multicut. Add any setting, one to a line, such as setup_cost=50."
ORDER_LIST_DEFAULTS = {"preset": "mill"}
REQUIRED_SETTINGS = [name for name, spec in SETTING_SPECS.items() if spec.default is MISSING]


def plan_dropped(arguments: Sequence[str], folder: Path, show: Callable[[Path], None]) -> int:
    """Plan each file, and return the worst exit status.

    The files come first among the `arguments`, and the rest are flags for `multicut plan`. `folder` holds the settings
    for order lists, and `show` opens a results file.
    """
    file_names = list(takewhile(lambda argument: not argument.startswith("--"), arguments))
    if not file_names:
        terminal.complain("Drag a saved workbook or an order list onto this script, and let go.")
        return cli.REFUSED
    flags = arguments[len(file_names) :]
    statuses = [_plan_file(Path(name), flags, folder / SETTINGS_FILE, show) for name in file_names]
    return max(statuses)


def _plan_file(file: Path, flags: Sequence[str], settings_file: Path, show: Callable[[Path], None]) -> int:
    """Run `multicut plan` on one file, `show` the results if it succeeds, and return its exit status."""
    # File Explorer quotes a path only if it has a space. Unquoted, the signs below mean something to cmd.exe.
    if not file.exists():
        terminal.complain(f"There is no file {file}. Windows garbles a name or folder with & , ; = or ^: rename it.")
        return cli.REFUSED
    terminal.say(f"Planning {file.name}")
    added_settings = _gather_settings(file, settings_file, flags)
    results = file.with_name(f"{file.stem}-results.xlsx")
    added_flags = [f"--set={name}={value}" for name, value in added_settings.items()]
    status = cli.main(["plan", str(file.absolute()), "--out", str(results.absolute()), *added_flags, *flags])
    if status == cli.DONE:
        show(results)
    return status


def _gather_settings(file: Path, settings_file: Path, flags: Sequence[str]) -> dict[str, str]:
    """Return the settings to add to a file that lacks a required one: stored ones, or else the planner's answers.

    This prints the settings, and may store the answers in `settings_file`.
    """
    stored = ORDER_LIST_DEFAULTS | _read_settings(settings_file)
    stored_unit = stored.get("unit", "mm")
    is_valid_unit = stored_unit in MILLIMETRES_PER_UNIT  # A misspelt unit is reported later.
    try:
        # This first reading only shows which settings the file has, so any valid unit will do.
        imported = read_for_import(file, unit=stored_unit if is_valid_unit else "mm")
    except (InputError, OSError):
        return {}  # The file cannot be read, and `plan` will say why.
    set_by_file = imported.settings_with_a_value
    has_required_settings = all(name in set_by_file for name in REQUIRED_SETTINGS)
    if has_required_settings:
        return {}
    set_by_flags = _settings_in(flags)
    file_unit = imported.problem.settings.unit if "unit" in set_by_file else None
    unit = _planning_unit(set_by_flags, file_unit, stored_unit)
    return _stored_or_asked_for(file, settings_file, stored, given={*set_by_file, *set_by_flags}, unit=unit)


def _planning_unit(set_by_flags: Mapping[str, str], file_unit: str | None, stored_unit: str) -> str:
    """Return the unit of sizes in which a file is planned: the flags' unit, or else its own, or else the stored one."""
    if "unit" in set_by_flags:
        return set_by_flags["unit"]
    if file_unit is not None:
        return file_unit
    return stored_unit


def _settings_in(flags: Sequence[str]) -> dict[str, str]:
    """Return each `--set` flag's name, with the first word of its value if any: `--set unit=in` is {"unit": "in"}."""
    return dict(re.findall(r"--set[ =](\w+)\s*=?\s*(\w*)", " ".join(flags)))


def _stored_or_asked_for(
    file: Path, settings_file: Path, stored: Mapping[str, str], given: set[str], unit: str
) -> dict[str, str]:
    """Return the `stored` settings that are not `given` already, and ask for any required one that is still missing.

    `unit` is the unit of sizes in which the `file` will be planned. If the settings were stored in another, those that
    depend on the unit are asked for again. Otherwise the answers are stored for next time.
    """
    settings = {name: value for name, value in stored.items() if name not in given}
    missing = [name for name in REQUIRED_SETTINGS if name not in given and name not in settings]
    is_stored_unit = unit == stored.get("unit", "mm")
    if not is_stored_unit:
        in_wrong_unit = [name for name in settings if _depends_on_unit(name)]
        for name in in_wrong_unit:
            del settings[name]
        missing += in_wrong_unit
    answers = _ask_for_settings(missing, unit)
    settings |= answers
    # An answer in another unit is not stored, because the next file would read it in the stored unit.
    if answers and is_stored_unit:
        if not _can_be_read(file, settings):
            return settings  # A slip in an answer must not be stored. `plan` will say what is wrong.
        _store_settings(answers, settings_file)
    _print_settings(settings, settings_file)
    return settings


def _depends_on_unit(name: str) -> bool:
    """Return whether a setting's value depends on the unit of sizes, as a width or a speed does."""
    if name not in SETTING_SPECS:  # A misspelt name is reported later.
        return False
    unit_label = SETTING_SPECS[name].unit_label  # It is a template, such as "{web} a minute".
    return "{size}" in unit_label or "{web}" in unit_label


def _can_be_read(file: Path, settings: Mapping[str, str]) -> bool:
    """Return whether the file can be read with these settings, and has no fault."""
    try:
        read_file(file, settings)
    except InputError:
        return False
    return True


def _print_settings(settings: Mapping[str, str], settings_file: Path) -> None:
    """Tell the planner which settings are added, if any, and where to change them."""
    if settings:
        listed = ", ".join(f"{name}={value}" for name, value in settings.items())
        terminal.say(f"Settings: {listed}. To change them, edit {settings_file}")


def _ask_for_settings(names: Sequence[str], size_unit: str) -> dict[str, str]:
    """Ask the planner for each of these settings, as in `Roll width (mm):`, and return the answers by name."""
    web_unit = "ft" if size_unit == "in" else "m"
    answers = {}
    for name in names:
        spec = SETTING_SPECS[name]
        unit = spec.unit_label.format(size=size_unit, web=web_unit)
        try:
            answers[name] = input(f"{spec.label} ({unit}): ").strip()
        except EOFError:  # Nobody is there to answer.
            break
    return answers


def _settings_lines(settings_file: Path) -> list[str]:
    """Return the lines of the settings file, in whichever encoding Notepad saved it. A new one has only its heading."""
    if not settings_file.exists():
        return [HEADING]
    content = settings_file.read_bytes()
    encoding = "utf-16" if content.startswith(BOM_UTF16_LE) else "utf-8-sig"
    return content.decode(encoding, "replace").splitlines()


def _read_settings(settings_file: Path) -> dict[str, str]:
    """Return the settings in the file by name. The line `Roll width = 2800` is read as `roll_width`."""
    settings = {}
    for line in _settings_lines(settings_file):
        line = line.strip()
        if line and not line.startswith("#"):
            name, _, value = line.partition("=")
            words = name.lower().replace("-", " ").split()
            settings["_".join(words)] = value.strip()
    return settings


def _store_settings(settings: Mapping[str, str], settings_file: Path) -> None:
    """Add a line for each of these settings at the end of the file."""
    lines = _settings_lines(settings_file)
    lines += [f"{name}={value}" for name, value in settings.items()]
    text = "".join(f"{line}\r\n" for line in lines)
    settings_file.parent.mkdir(parents=True, exist_ok=True)
    write_whole(settings_file, text.encode())


if sys.platform == "win32" and __name__ == "__main__":
    from multicut_xl.bundle import computer

    terminal.prepare()
    sys.exit(plan_dropped(sys.argv[1:], computer.planners_folder(), computer.show))
