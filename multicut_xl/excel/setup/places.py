"""Where Excel and xlwings keep their files, and xlwings' settings file."""

from __future__ import annotations

import locale
import os
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from multicut_xl.files import write_whole

ADDIN = "xlwings.xlam"
WITHOUT_EXCEL = (
    "Excel's buttons and formulas need Windows or macOS. Here, `multicut plan` and the other commands all work, and "
    "LibreOffice can edit the workbook and show the results."
)


class Copy(NamedTuple):
    """A file that comes with xlwings, and where Excel looks for it."""

    shipped: Path
    installed: Path


def system() -> str:
    """Return WIN or MAC, as xlwings' settings spell them, or nothing where there is no Excel."""
    return {"win32": "WIN", "darwin": "MAC"}.get(sys.platform, "")


def xlwings_file(*parts: str) -> Path:
    """Return a file that comes with xlwings, without importing it."""
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("xlwings is not installed")
    return Path(spec.origin).parent.joinpath(*parts)


def startup_folder() -> Path:
    """Return the folder whose add-ins Excel loads for this user."""
    if system() == "WIN":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming") / "Microsoft/Excel/XLSTART"
    return Path.home() / "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"


def xlwings_add_in() -> Copy:
    return Copy(xlwings_file("addin", ADDIN), startup_folder() / ADDIN)


def xlwings_library(bits: int) -> Path | None:
    """Return xlwings' DLL for an Excel of so many bits. Its add-in looks only in Python's folder and the one above."""
    name = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    paths = (folder / name for folder in Path(sys.executable).parents[:2])
    return next(filter(Path.exists, paths), None)


def mac_script() -> Copy:
    """Return the AppleScript through which Excel for Mac starts Python."""
    shipped = next(xlwings_file().glob("xlwings-*.applescript"))
    return Copy(shipped, Path.home() / "Library/Application Scripts/com.microsoft.Excel" / shipped.name)


def mac_sandbox() -> Path:
    """Return the folder that Excel for Mac may read without asking."""
    return Path.home() / "Library/Containers/com.microsoft.Excel/Data"


def interpreter() -> Path:
    """Return what Excel should start. xlwings does not quote a path on a Mac, so an awkward one needs a launcher."""
    if system() == "MAC" and any(mark in sys.executable for mark in " '\"()&;$|"):
        return Path.home() / ".multicut/python"
    if sys.platform == "win32" and "?" in sys.executable.encode(locale.getencoding(), "replace").decode("latin-1"):
        import win32api

        # VBA cannot read a letter that the system's code page lacks, as in a user's name. A short path has none.
        return Path(win32api.GetShortPathName(sys.executable))
    return Path(sys.executable)


def interpreter_key() -> str:
    """Return the name of xlwings' setting for which Python to start."""
    return f"INTERPRETER_{system()}"


def config_file() -> Path:
    folder = mac_sandbox() if system() == "MAC" else Path.home() / ".xlwings"
    return folder / "xlwings.conf"


def read_config(key: str) -> str:
    """Read a setting as xlwings' add-in does: from the first line for the key, in any letter case."""
    values = (line.partition(b",")[2] for line in _config_lines() if _key(line) == key)
    return next(values, b"").decode(locale.getencoding(), "replace").strip().strip('"')


def write_config(settings: dict[str, str]) -> None:
    """Write these settings in the system's code page, which VBA reads, and keep every other line byte for byte.

    An empty value removes its key.
    """
    lines = [line for line in _config_lines() if _key(line) not in settings]
    lines += [f'"{key}","{value}"'.encode(locale.getencoding()) for key, value in settings.items() if value]
    config_file().parent.mkdir(parents=True, exist_ok=True)
    ending = b"\r\n" if system() == "WIN" else b"\n"
    write_whole(config_file(), b"".join(line + ending for line in lines))


def _config_lines() -> list[bytes]:
    text = config_file().read_bytes() if config_file().exists() else b""
    return [line for line in text.splitlines() if line.strip()]


def _key(line: bytes) -> str:
    return line.partition(b",")[0].decode("ascii", "ignore").strip().strip('"').upper()
