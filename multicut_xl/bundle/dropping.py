"""What dropping files on the script does: plan each with no macros, and open the results, which are saved beside it."""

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
from multicut_xl.inputs import read_file, read_import
from multicut_xl.settings import MILLIMETRES, SPECS

SETTINGS_FILE = "Settings for order lists.txt"
HEADING = "# For order lists that are dropped on Multicut. Add any setting, one to a line, such as setup_cost=50."
FOR_A_LIST = {"preset": "mill"}
MACHINE = [name for name, spec in SPECS.items() if spec.default is MISSING]


def plan_dropped(arguments: Sequence[str], folder: Path, show: Callable[[Path], None]) -> int:
    """Plan each file, and return the exit status. The files come first, and the rest goes to `multicut plan`."""
    files = [Path(name) for name in takewhile(lambda argument: not argument.startswith("--"), arguments)]
    if not files:
        terminal.complain("Drag a saved workbook or an order list onto this script, and let go.")
        return cli.REFUSED
    flags = arguments[len(files) :]
    statuses = [_plan(file, flags, folder / SETTINGS_FILE, show) for file in files]
    return max(statuses)


def _plan(file: Path, flags: Sequence[str], kept: Path, show: Callable[[Path], None]) -> int:
    if not file.exists():  # File Explorer quotes a path only if it has a space.
        terminal.complain(f"There is no file {file}. Windows garbles a name or folder with & , ; = or ^: rename it.")
        return cli.REFUSED
    terminal.say(f"Planning {file.name}")
    typed = re.findall(r"--set[ =](\w+)", " ".join(flags))
    settings = _settings_for(file, kept, typed)
    results = file.with_name(f"{file.stem}-results.xlsx")
    sets = [f"--set={name}={value}" for name, value in settings.items()]
    status = cli.main(["plan", str(file.absolute()), "--out", str(results.absolute()), *sets, *flags])
    if status == cli.DONE:
        show(results)
    return status


def _settings_for(file: Path, kept: Path, typed: Sequence[str]) -> dict[str, str]:
    """Return the settings to add. A workbook brings its own. A bare list's machine is asked for once and kept."""
    settings = FOR_A_LIST | _read(kept)
    unit = settings["unit"] if settings.get("unit") in MILLIMETRES else "mm"
    try:
        in_file = read_import(file, unit=unit).given
    except (InputError, OSError):
        return {}  # `plan` will say why.
    if all(name in in_file for name in MACHINE):
        return {}
    given = {*in_file, *typed}
    settings = {name: value for name, value in settings.items() if name not in given}
    answers = _ask([name for name in MACHINE if name not in given and name not in settings], settings)
    if answers:
        settings |= answers
        try:
            read_file(file, settings)
        except InputError:  # A slip must not be kept.
            return settings
        _keep(answers, kept)
    if settings:
        shown = ", ".join(f"{name}={value}" for name, value in settings.items())
        terminal.say(f"Settings: {shown}. To change them, edit {kept}")
    return settings


def _ask(names: Sequence[str], settings: Mapping[str, str]) -> dict[str, str]:
    answers = {}
    for name in names:
        spec = SPECS[name]
        try:
            answers[name] = input(f"{spec.label} ({spec.unit.format(size=settings.get('unit', 'mm'))}): ").strip()
        except EOFError:
            break
    return answers


def _lines(kept: Path) -> list[str]:
    """Return the lines of the settings file, in whichever encoding Notepad saved it."""
    if not kept.exists():
        return [HEADING]
    content = kept.read_bytes()
    encoding = "utf-16" if content.startswith(BOM_UTF16_LE) else "utf-8-sig"
    return content.decode(encoding, "replace").splitlines()


def _read(kept: Path) -> dict[str, str]:
    settings = {}
    for line in map(str.strip, _lines(kept)):
        if line and not line.startswith("#"):
            name, _, value = line.partition("=")
            words = name.lower().replace("-", " ").split()
            settings["_".join(words)] = value.strip()
    return settings


def _keep(answers: Mapping[str, str], kept: Path) -> None:
    lines = [*_lines(kept), *(f"{name}={value}" for name, value in answers.items())]
    kept.parent.mkdir(parents=True, exist_ok=True)
    write_whole(kept, "".join(f"{line}\r\n" for line in lines).encode())


if sys.platform == "win32" and __name__ == "__main__":
    from multicut_xl.bundle import computer

    terminal.prepare()
    sys.exit(plan_dropped(sys.argv[1:], computer.planners_folder(), computer.show))
