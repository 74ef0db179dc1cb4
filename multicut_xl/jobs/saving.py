"""Where results may go, checked before the work starts, and how they get there."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from multicut_xl.faults import InputError
from multicut_xl.files import write_whole


def typed_path(name: str | os.PathLike[str]) -> Path:
    """Take `~/` for the home folder, since no Windows shell expands it. Any other `~` is part of a name."""
    path = Path(name)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def destination(name: str | os.PathLike[str], sources: Iterable[Path], suffix: str = "") -> Path:
    """Return the file to write. Refuse one of the `sources`, a name without the `suffix`, and an unfit folder."""
    path = Path(os.path.realpath(typed_path(name)))
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{name} is a folder or a device. Give the name of a file.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
            raise InputError(f"{name} is the input, which is never changed. Give the results another name.")
        if suffix and Path(name).suffix.lower() != suffix:
            raise InputError(f"{name} must end in {suffix}.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent} for {path.name}. Make it, or choose another.")
        _try_writing_beside(path)
    except OSError as error:
        raise InputError(f"{name} cannot be written ({error.strerror}). Choose another name or folder.") from None
    return path


def _try_writing_beside(path: Path) -> None:
    """Make a file and remove it. `tempfile` would try billions of names in a Windows folder that refuses them all."""
    trial = path.with_name(f".{path.name}.{os.getpid()}.test")
    try:
        trial.touch()
    finally:
        trial.unlink(missing_ok=True)


def save(path: Path, content: bytes) -> Path:
    """Write to `path`, or beside it under a free name if that file is open or read-only. Return where it went."""
    if not _marked_as_locked(path):
        try:
            write_whole(path, content)
        except PermissionError:
            if not path.exists():
                raise
        else:
            return path
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    spare = next(other for other in numbered if not other.exists())
    write_whole(spare, content)
    return spare


def saved_elsewhere(path: Path, spare: Path) -> str:
    return (
        f"{path.name} is open in Excel, or locked, so it still holds the old results. The new ones are in {spare}. "
        "Close or unlock it before you next save there."
    )


def _marked_as_locked(path: Path) -> bool:
    """Tell whether a file is read-only, or has the mark that Excel or LibreOffice puts beside an open file.

    Only Windows refuses to replace an open file. Elsewhere those programs would go on showing the old one.
    """
    if not path.exists():
        return False
    if not path.stat().st_mode & stat.S_IWUSR:
        return True
    marks = () if sys.platform == "win32" else (f"~${path.name}", f".~lock.{path.name}#")
    return any(path.with_name(mark).exists() for mark in marks)
