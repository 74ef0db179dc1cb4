"""These are the files that make Multicut an add-in for this user. template/vba/add_in/Host.bas reads them."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

from multicut_xl.excel.setup import places
from multicut_xl.excel.template.built import ADD_IN


def files() -> dict[Path, bytes]:
    """Return the content of each file that the add-in needs to use this Python, by the path where it belongs."""
    add_in = {places.startup_folder() / ADD_IN.name: ADD_IN.read_bytes()}
    if places.system() == "MAC":
        return add_in | _mac_files()
    return add_in | _windows_files()


def _windows_files() -> dict[Path, bytes]:
    """Return a file that names this Python, and xlwings' DLLs, by the path where each belongs.

    They are not in the start-up folder, because Excel opens all that is there.
    """
    folder = places.roaming_folder() / "Multicut"
    # In UTF-16, the path keeps any letter that the system's code page lacks.
    contents = {folder / "python.txt": str(places.python_path_for_excel()).encode("utf-16")}
    for excel_bits in (32, 64):
        library = places.xlwings_library(excel_bits)
        if library:  # VBA can call a library only by a name that never changes, so the copy's has no version.
            contents[folder / f"multicut-xlwings{excel_bits}.dll"] = library.read_bytes()
    return contents


def _mac_files() -> dict[Path, bytes]:
    """Return the AppleScript that starts Python on a Mac, by the path where it belongs.

    Excel answers Python only once the macro has ended, so the job runs in the background. Nobody would hear of it if
    that failed to start, so a quick import goes first.
    """
    # With -E and -P, Python imports nothing from PYTHONPATH or from the current folder.
    command = f"{shlex.quote(sys.executable)} -E -P"
    python = command.replace("\\", "\\\\").replace('"', '\\"')  # It is to stand inside an AppleScript string.
    script = (
        "on press(job)\n"
        f"\tdo shell script \"{python} -c 'import multicut_xl'\"\n"
        f'\tdo shell script "{python} -m multicut_xl.excel.add_in " & quoted form of job & " > /dev/null 2>&1 &"\n'
        "end press\n"
    )
    scripts_folder = places.mac_script().installed.parent
    return {scripts_folder / "multicut.applescript": script.encode()}
