"""The files that make Multicut an add-in for this user. template/vba/add_in/Host.bas reads them."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

from multicut_xl.excel.setup import places
from multicut_xl.excel.template.built import ADD_IN


def files() -> dict[Path, bytes]:
    """Return where each file belongs, and what it holds if Excel is to use this Python."""
    own = _for_mac() if places.system() == "MAC" else _for_windows()
    return {places.startup_folder() / ADD_IN.name: ADD_IN.read_bytes(), **own}


def _for_windows() -> dict[Path, bytes]:
    """Return the files for Windows. They are not in the start-up folder, because Excel opens all that is there."""
    folder = places.startup_folder().parents[2] / "Multicut"
    found = {folder / "python.txt": str(places.interpreter()).encode("utf-16")}
    for bits in (32, 64):  # Excel's, not Python's. VBA can call a library only by a name that never changes.
        library = places.xlwings_library(bits)
        if library:
            found[folder / f"multicut-xlwings{bits}.dll"] = library.read_bytes()
    return found


def _for_mac() -> dict[Path, bytes]:
    """Return the script that starts Python on a Mac.

    Excel answers Python only once the macro has ended, so the job runs in the background. Nobody would hear of it if
    that failed to start, so a quick import goes first.
    """
    python = f"{shlex.quote(sys.executable)} -E -P".replace("\\", "\\\\").replace('"', '\\"')
    script = (
        "on press(job)\n"
        f"\tdo shell script \"{python} -c 'import multicut_xl'\"\n"
        f'\tdo shell script "{python} -m multicut_xl.excel.add_in " & quoted form of job & " > /dev/null 2>&1 &"\n'
        "end press\n"
    )
    return {places.mac_script().installed.with_name("multicut.applescript"): script.encode()}
