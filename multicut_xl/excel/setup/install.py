"""`multicut install` and `uninstall`: give Excel the add-ins and point them at this Python, and undo that."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

from multicut_xl.excel.setup import add_in, places
from multicut_xl.files import write_whole

BEFORE = "_BEFORE_MULTICUT"
NEXT = "Restart Excel. New workbook, on its Multicut tab, or `multicut new plan.xlsm` makes a workbook to plan in."


def install(xlwings_too: bool = True) -> list[str]:
    """Install the add-ins, and return what was done. A second run changes nothing. An OSError says what to do.

    Only the own buttons of a first-release workbook need xlwings' add-in, whose `RunPython` any workbook's formula can
    call. Without `xlwings_too`, it is only kept up to date where it is there already.
    """
    if not places.system():
        return ["There is nothing to install on this system.", places.WITHOUT_EXCEL]
    xlwings = {path: content for path, content in _xlwings_files().items() if xlwings_too or path.exists()}
    lines = [_put(path, content) for path, content in (add_in.files() | xlwings).items()]
    return [*lines, *_point_at_this_python(), NEXT]


def uninstall() -> list[str]:
    """Undo `install`, unless Excel has since been pointed at another Python. An OSError says what to do."""
    if not places.system():
        return ["There is nothing to remove on this system."]
    key = places.interpreter_key()
    python = places.read_config(key)
    before = places.read_config(f"{key}{BEFORE}")
    if python and Path(python) != places.interpreter() and Path(python).exists():
        return [f"Excel is connected to another Python, {python}, and is left as it is."]
    ours = add_in.files()
    if python and not before:  # Whoever had a Python in xlwings' settings before has other uses for its add-in.
        ours |= _xlwings_files()
    lines = [_remove(path) for path in ours if path.exists()]
    if python:
        places.write_config({key: before, f"{key}{BEFORE}": ""})
    return [*lines, f"Workbooks use {before} again." if before else "Multicut is disconnected from Excel."]


def _xlwings_files() -> dict[Path, bytes]:
    copies = [places.xlwings_add_in()]
    if places.system() == "MAC":
        copies.append(places.mac_script())
    return {copy.installed: copy.shipped.read_bytes() for copy in copies}


def _put(path: Path, content: bytes) -> str:
    if path.exists() and path.read_bytes() == content:
        return f"{path.name} is already in {path.parent}."
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise OSError(f"{path} could not be written. Close Excel, and try again.") from error
    return f"{path.name} is now in {path.parent}."


def _remove(path: Path) -> str:
    try:
        path.unlink()
    except OSError as error:
        raise OSError(f"{path} could not be removed. Close Excel, and try again.") from error
    if path.parent.name == "Multicut" and not any(path.parent.iterdir()):
        path.parent.rmdir()
    return f"{path.name} is removed from {path.parent}."


def _point_at_this_python() -> list[str]:
    python = places.interpreter()
    key = places.interpreter_key()
    if places.system() == "MAC" and python != Path(sys.executable):
        python.parent.mkdir(exist_ok=True)
        write_whole(python, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'.encode())
        python.chmod(0o755)
    settings = {key: str(python)}
    lines = [f"Workbooks will use {sys.executable}."]
    before = places.read_config(key) or places.read_config("INTERPRETER")
    if before not in ("", str(python)):
        settings = {f"{key}{BEFORE}": before} | settings
        lines.append(
            f"They used {before}, which is noted in {places.config_file()}. Your other xlwings settings are kept."
        )
    try:
        places.write_config(settings)
    except UnicodeEncodeError:
        raise OSError(f"Excel cannot read every letter in {python}. Install Multicut in a plainer folder.") from None
    return lines
