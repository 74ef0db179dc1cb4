"""The steps of Set up Multicut (`copy` from the unzipped folder, then `connect`) and of Remove Multicut."""

from __future__ import annotations

import compileall
import shutil
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from multicut_xl.bundle import DROP_SCRIPT, FILE_LIST, computer
from multicut_xl.cli import terminal

assert sys.platform == "win32"

HERE = Path(sys.prefix).parent
PATIENCE = 15  # Seconds.


def copy() -> bool:
    """Copy the program. An earlier one goes on working until the new one is whole, and is replaced in one step."""
    target = computer.program_folder()
    new = target.with_suffix(".new")
    old = target.with_suffix(".old")
    if HERE.resolve() == target.resolve():
        return True
    if target.resolve() in HERE.resolve().parents:
        raise OSError(f"Set-up replaces {target}. Unzip Multicut somewhere else, such as in Downloads.")
    names = (HERE / FILE_LIST).read_text(encoding="utf-8").splitlines()
    lost = [name for name in names if not (HERE / name).is_file()]
    if lost:
        raise OSError(f"{HERE / lost[0]} is missing. Unzip Multicut again, and see that no virus scanner removes it.")
    terminal.say(f"Copying Multicut to {target}. This takes a minute or two.")
    for leftover in (new, old):
        shutil.rmtree(leftover, ignore_errors=True)
    try:
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(HERE / name, new / name)  # Not the mark of a download, for which Excel blocks macros.
        _replace(target, new, old)
    finally:
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)
    return True


def _replace(target: Path, new: Path, old: Path) -> None:
    try:
        if target.exists():
            _rename(target, old)
    except OSError:
        raise OSError("Multicut is in use, and is left as it was. Close Excel, and set it up again.") from None
    try:
        _rename(new, target)
    except OSError:
        if old.exists():
            _rename(old, target)
        raise


def _rename(folder: Path, name: Path) -> None:
    """Rename the folder, patiently. Windows refuses while a file inside is open, as when a virus scanner reads it."""
    for _ in range(PATIENCE):
        with suppress(PermissionError):
            folder.rename(name)
            return
        time.sleep(1)
    folder.rename(name)


def connect() -> bool:
    """Connect Excel to the copied program, open a new workbook, and return whether all is well."""
    from multicut_xl.excel.setup.doctor import doctor
    from multicut_xl.excel.setup.install import NEXT, install
    from multicut_xl.excel.setup.new import new_workbook

    computer.register()  # First, so that it can be removed whatever fails below.
    # Excel starts Python with -B, which would compile every library afresh for every button.
    compileall.compile_dir(Path(sys.prefix, "Lib"), quiet=2)
    terminal.say(*(line for line in install(xlwings_too=False) if line != NEXT))
    well, findings = doctor(try_excel=False)
    terminal.say(*findings)
    folder = computer.planners_folder()
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(HERE / DROP_SCRIPT, folder / DROP_SCRIPT)
    names = (folder / ("Plan.xlsm" if n == 1 else f"Plan {n}.xlsm") for n in count(1))
    workbook = next(name for name in names if not name.exists())
    new_workbook(workbook)
    terminal.say(
        "",
        "Multicut is set up." if well else "Multicut is set up, but see the lines that start with MEND.",
        f"Your new workbook is {workbook}. Allow its macros, and press Plan week.",
        "If Excel was open already, close it and open the workbook again.",
    )
    computer.show(workbook)
    return well


def remove() -> bool:
    """Disconnect Excel and Windows. The script then deletes the program's folder, which this Python holds open."""
    from multicut_xl.excel.setup.install import uninstall

    terminal.say(*uninstall())
    computer.unregister()
    (computer.planners_folder() / DROP_SCRIPT).unlink(missing_ok=True)
    return True


if __name__ == "__main__":
    terminal.prepare()
    step = {"copy": copy, "connect": connect, "remove": remove}[sys.argv[1]]
    try:
        sys.exit(0 if step() else 1)
    except OSError as error:
        sys.exit(str(error))
