"""Check where results may go before the work starts, and save them there afterwards."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable
from pathlib import Path

from multicut_xl.faults import InputError
from multicut_xl.files import write_whole


def typed_path(name: str | os.PathLike[str]) -> Path:
    """Return a path that a user typed, with a leading `~/` as the home folder, since no Windows shell expands that.

    Any other `~` is part of a name.
    """
    path = Path(name)
    starts_at_home = path.parts[:1] == ("~",)
    return path.expanduser() if starts_at_home else path


def checked_destination(name: str | os.PathLike[str], sources: Iterable[Path], suffix: str = "") -> Path:
    """Return the full path of the file to write, or raise `InputError` if results cannot go there.

    It must not be a folder or one of the input files, the `sources`. It must end in `suffix`, if that is given, and its
    folder must exist and be writable. To test that, a file is made there and removed again.
    """
    path = Path(os.path.realpath(typed_path(name)))
    try:
        if path.exists():
            _check_may_be_replaced(path, name, sources)
        if suffix and Path(name).suffix.lower() != suffix:
            raise InputError(f"{name} must end in {suffix}.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent} for {path.name}. Make it, or choose another.")
        _try_writing_beside(path)
    except OSError as error:
        raise InputError(f"{name} cannot be written ({error.strerror}). Choose another name or folder.") from None
    return path


def _check_may_be_replaced(path: Path, name: str | os.PathLike[str], sources: Iterable[Path]) -> None:
    """Raise `InputError` if an existing `path` is no file, or is one of the `sources`. `name` is how it was typed."""
    if not path.is_file():
        raise InputError(f"{name} is a folder or a device. Give the name of a file.")
    if any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"{name} is the input, which is never changed. Give the results another name.")


def _try_writing_beside(path: Path) -> None:
    """Make a file in the folder of `path` and remove it again, so as to raise `OSError` if that cannot be done.

    `tempfile` would try billions of names in a Windows folder that refuses them all.
    """
    test_file = path.with_name(f".{path.name}.{os.getpid()}.test")
    try:
        test_file.touch()
    finally:
        test_file.unlink(missing_ok=True)


def save(path: Path, content: bytes) -> Path:
    """Write to `path`, or beside it under a free name if that file is open or read-only. Return where it went."""
    if not _is_marked_as_locked(path):
        try:
            write_whole(path, content)
            return path
        except PermissionError:
            if not path.exists():  # It is the folder that refuses, and so another name would not help.
                raise
    other_path = _free_name_beside(path)
    write_whole(other_path, content)
    return other_path


def _free_name_beside(path: Path) -> Path:
    """Return the first numbered name that no file has: plan-2.xlsx for plan.xlsx, or else plan-3.xlsx, and so on."""
    number = 2
    while True:
        numbered = path.with_stem(f"{path.stem}-{number}")
        if not numbered.exists():
            return numbered
        number += 1


def saved_elsewhere_message(path: Path, other_path: Path) -> str:
    """Return the message that results went to `other_path`, because `path` was locked."""
    return (
        f"{path.name} is open in Excel, or locked, so it still holds the old results. "
        f"The new ones are in {other_path}. Close or unlock it before you next save there."
    )


def _is_marked_as_locked(path: Path) -> bool:
    """Tell whether a file is read-only, or has the mark that Excel or LibreOffice puts beside an open file.

    Only Windows refuses to replace an open file. Elsewhere those programs would go on showing the old one.
    """
    if not path.exists():
        return False
    owner_may_write = path.stat().st_mode & stat.S_IWUSR
    if not owner_may_write:
        return True
    if sys.platform == "win32":
        return False
    excels_mark = path.with_name(f"~${path.name}")
    libreoffices_mark = path.with_name(f".~lock.{path.name}#")
    return excels_mark.exists() or libreoffices_mark.exists()
