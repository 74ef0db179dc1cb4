"""`multicut install` gives Excel the add-ins and points them at this Python. `multicut uninstall` undoes that."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

from multicut_xl.excel.setup import add_in, places
from multicut_xl.files import write_whole

NEXT_STEP = "Restart Excel. New workbook, on its Multicut tab, or `multicut new plan.xlsm` makes a workbook to plan in."


def install(xlwings_too: bool = True) -> list[str]:
    """Install the add-ins, and return a line for each step. A second run changes nothing.

    If a step fails, raise an `OSError` that tells the user what to do.

    Without `xlwings_too`, xlwings' own add-in is only updated if it is already there. It is worth leaving out because
    it lets any workbook's formula call `RunPython`, and only workbooks from Multicut's first release need it.
    """
    if not places.system():  # This is neither Windows nor a Mac.
        return ["There is nothing to install on this system.", places.WITHOUT_EXCEL]
    files = add_in.files()
    for path, content in _xlwings_files().items():
        if xlwings_too or path.exists():
            files[path] = content
    lines = [_install_file(path, content) for path, content in files.items()]
    if _needs_mac_launcher():
        _write_mac_launcher(places.python_path_for_excel())
    return [*lines, *_point_at_this_python(), NEXT_STEP]


def uninstall() -> list[str]:
    """Undo `install`, and return a line for each step. If a step fails, raise an `OSError` that says what to do.

    Nothing is undone if Excel has since been pointed at another Python that still exists.
    """
    if not places.system():  # This is neither Windows nor a Mac.
        return ["There is nothing to remove on this system."]
    # xlwings' settings name the Python that workbooks use now, and the one before `install`. Either may be "".
    python = places.read_config(places.interpreter_key())
    earlier_python = places.read_config(_earlier_python_key())
    if _is_another_existing_python(python):
        return [f"Excel is connected to another Python, {python}, and is left as it is."]
    # If the settings name a Python now, and named none before `install`, take it that only Multicut uses xlwings.
    is_xlwings_only_for_multicut = python != "" and earlier_python == ""
    lines = _remove_installed_files(xlwings_too=is_xlwings_only_for_multicut)
    if python:  # Put the earlier Python back, and drop the note of it. An empty value removes its key.
        places.write_config({places.interpreter_key(): earlier_python, _earlier_python_key(): ""})
    if earlier_python:
        return [*lines, f"Workbooks use {earlier_python} again."]
    return [*lines, "Multicut is disconnected from Excel."]


def _is_another_existing_python(python: str) -> bool:
    """Return whether this path from xlwings' settings, which may be "", leads to a Python other than this one."""
    return python != "" and Path(python) != places.python_path_for_excel() and Path(python).exists()


def _remove_installed_files(xlwings_too: bool) -> list[str]:
    """Delete Multicut's files, and xlwings' own if `xlwings_too` is set. Return a line for each that was there."""
    paths = list(add_in.files())
    if xlwings_too:
        paths += _xlwings_files().keys()
    if _needs_mac_launcher():
        launcher_script = places.python_path_for_excel()  # On such a Mac, this path is not Python itself.
        paths.append(launcher_script)
    return [_remove_file(path) for path in paths if path.exists()]


def _earlier_python_key() -> str:
    """Return the key in xlwings' settings under which `install` notes the Python that workbooks used before."""
    return f"{places.interpreter_key()}_BEFORE_MULTICUT"


def _xlwings_files() -> dict[Path, bytes]:
    """Return the content of xlwings' add-in, and on a Mac of its script, by the path where each belongs."""
    copies = [places.xlwings_add_in()]
    if places.system() == "MAC":
        copies.append(places.mac_script())
    return {copy.installed: copy.shipped.read_bytes() for copy in copies}


def _install_file(path: Path, content: bytes) -> str:
    """Write the file unless it has this content already, and return a line that says which was the case."""
    if path.exists() and path.read_bytes() == content:
        return f"{path.name} is already in {path.parent}."
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise OSError(f"{path} could not be written. Close Excel, and try again.") from error
    return f"{path.name} is now in {path.parent}."


def _remove_file(path: Path) -> str:
    """Delete the file, and Multicut's own folder if that is then empty. Return a line that says so."""
    try:
        path.unlink()
    except OSError as error:
        raise OSError(f"{path} could not be removed. Close Excel, and try again.") from error
    if path.parent.name in ("Multicut", ".multicut") and not any(path.parent.iterdir()):
        path.parent.rmdir()
    return f"{path.name} is removed from {path.parent}."


def _needs_mac_launcher() -> bool:
    """Return whether this is a Mac on which Excel must start this Python through a launcher script.

    That is so if xlwings cannot use Python's own path, for example because it has a space.
    """
    return places.system() == "MAC" and places.python_path_for_excel() != Path(sys.executable)


def _write_mac_launcher(launcher: Path) -> None:
    """Write a shell script that starts this Python."""
    launcher.parent.mkdir(exist_ok=True)
    write_whole(launcher, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'.encode())
    launcher.chmod(0o755)


def _point_at_this_python() -> list[str]:
    """Name this Python in xlwings' settings, note any other that was named there, and return lines that say so.

    Raise `OSError` if the system's code page lacks a letter of the path.
    """
    python = str(places.python_path_for_excel())
    earlier_python = places.read_config(places.interpreter_key())
    if not earlier_python:
        earlier_python = places.read_config("INTERPRETER")  # xlwings' key for any system.
    settings = {}
    lines = [f"Workbooks will use {sys.executable}."]
    if earlier_python and earlier_python != python:
        settings[_earlier_python_key()] = earlier_python
        lines.append(
            f"They used {earlier_python}, which is noted in {places.config_file()}. "
            "Your other xlwings settings are kept."
        )
    settings[places.interpreter_key()] = python
    try:
        places.write_config(settings)
    except UnicodeEncodeError:
        raise OSError(f"Excel cannot read every letter in {python}. Install Multicut in a plainer folder.") from None
    return lines
