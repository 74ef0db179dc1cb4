"""Set up Multicut runs `copy` from the unzipped folder, and then `connect`. Remove Multicut runs `remove`."""

from __future__ import annotations

import compileall
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from multicut_xl.bundle import DRAG_AND_DROP_SCRIPT, FILE_LIST, computer
from multicut_xl.cli import terminal

assert sys.platform == "win32"

BUNDLE_FOLDER = Path(sys.prefix).parent  # The bundle whose Python is running: the unzipped one, or the installed one.
RENAME_SECONDS = 15  # A folder's renaming is tried once a second for so long.


def copy() -> bool:
    """Copy the bundle to the program's folder, and return True. An OSError says what went wrong.

    The files go into the folder `new` first, so an earlier version goes on working until the copy is whole. That
    version is then renamed to `old`, and deleted.
    """
    target = computer.program_folder()
    new = target.with_suffix(".new")
    old = target.with_suffix(".old")
    if BUNDLE_FOLDER.resolve() == target.resolve():  # This is the installed bundle, so there is nothing to copy.
        return True
    if target.resolve() in BUNDLE_FOLDER.resolve().parents:
        raise OSError(f"Set-up replaces {target}. Unzip Multicut somewhere else, such as in Downloads.")
    names = _checked_file_list()
    terminal.say(f"Copying Multicut to {target}. This takes a minute or two.")
    _delete_folders(new, old)
    try:
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            # `copyfile` does not copy Windows' "downloaded" mark, which would make Excel block the macros.
            shutil.copyfile(BUNDLE_FOLDER / name, new / name)
        _replace_folder(target, new, old)
    finally:
        _delete_folders(new, old)
    return True


def _checked_file_list() -> list[str]:
    """Return the paths of the bundle's files, or raise OSError if one of them is missing."""
    names = (BUNDLE_FOLDER / FILE_LIST).read_text(encoding="utf-8").splitlines()
    for name in names:
        path = BUNDLE_FOLDER / name
        if not path.is_file():
            raise OSError(f"{path} is missing. Unzip Multicut again, and see that no virus scanner removes it.")
    return names


def _delete_folders(*folders: Path) -> None:
    """Delete the folders, as far as they exist and can be deleted."""
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _replace_folder(target: Path, new: Path, old: Path) -> None:
    """Rename `target` to `old`, and then `new` to `target`. If the second step fails, undo the first."""
    try:
        if target.exists():
            _rename_patiently(target, old)
    except OSError:
        raise OSError("Multicut is in use, and is left as it was. Close Excel, and set it up again.") from None
    try:
        _rename_patiently(new, target)
    except OSError:
        if old.exists():
            _rename_patiently(old, target)
        raise


def _rename_patiently(folder: Path, new_path: Path) -> None:
    """Rename the folder, and keep trying for a while if Windows refuses.

    Windows refuses while a file inside is open, as when a virus scanner reads it.
    """
    for _ in range(RENAME_SECONDS):
        with suppress(PermissionError):
            folder.rename(new_path)
            return
        time.sleep(1)
    folder.rename(new_path)  # This last try raises the error.


def connect() -> bool:
    """Connect Windows and Excel to the copied program, open a new workbook, and return whether all is well."""
    computer.register()  # List it among Windows' apps first, so that it can be removed whatever fails below.
    # Under Excel, Python saves no compiled files. Without these, every button would compile the libraries afresh.
    compileall.compile_dir(Path(sys.prefix, "Lib"), quiet=2)
    is_well = _install_and_check_add_in()
    workbook_path = _fill_planners_folder()
    terminal.say(
        "",
        "Multicut is set up." if is_well else "Multicut is set up, but see the lines that start with MEND.",
        f"Your new workbook is {workbook_path}. Allow its macros, and press Plan week.",
        "If Excel was open already, close it and open the workbook again.",
    )
    computer.show(workbook_path)
    return is_well


def _install_and_check_add_in() -> bool:
    """Install Multicut's add-in, check the installation, print both reports, and return whether all is well."""
    from multicut_xl.excel.setup.doctor import doctor
    from multicut_xl.excel.setup.install import NEXT_STEP, install

    report = install(xlwings_too=False)  # Only workbooks made by Multicut's first release need xlwings' own add-in.
    steps_done = [line for line in report if line != NEXT_STEP]  # Set-up ends with its own advice on the next step.
    terminal.say(*steps_done)
    is_well, findings = doctor(try_excel=False)  # This skips the one check that starts Excel.
    terminal.say(*findings)
    return is_well


def _fill_planners_folder() -> Path:
    """Give the planner a new workbook, and the script that plans a file dropped on it. Return the workbook's path."""
    from multicut_xl.excel.setup.new import new_workbook

    folder = computer.planners_folder()
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(BUNDLE_FOLDER / DRAG_AND_DROP_SCRIPT, folder / DRAG_AND_DROP_SCRIPT)
    workbook_path = _unused_workbook_path(folder)
    new_workbook(workbook_path)
    return workbook_path


def _unused_workbook_path(folder: Path) -> Path:
    """Return the first of `Plan.xlsm`, `Plan 2.xlsm` and so on that is not in the folder yet."""
    path = folder / "Plan.xlsm"
    number = 1
    while path.exists():
        number += 1
        path = folder / f"Plan {number}.xlsm"
    return path


def remove() -> bool:
    """Disconnect Multicut from Excel and from Windows, and return True.

    The Remove Multicut script deletes the program's folder afterwards, because this Python holds it open.
    """
    from multicut_xl.excel.setup.install import uninstall

    terminal.say(*uninstall())
    computer.unregister()
    (computer.planners_folder() / DRAG_AND_DROP_SCRIPT).unlink(missing_ok=True)
    return True


if __name__ == "__main__":
    terminal.prepare()
    steps = {"copy": copy, "connect": connect, "remove": remove}
    step = steps[sys.argv[1]]
    try:
        sys.exit(0 if step() else 1)
    except OSError as error:
        sys.exit(str(error))
