"""This module knows where Excel and xlwings keep their files, and reads and writes xlwings' settings."""

from __future__ import annotations

import locale
import os
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from multicut_xl.files import write_whole

XLWINGS_ADD_IN = "xlwings.xlam"
WITHOUT_EXCEL = (
    "Excel's buttons and formulas need Windows or macOS. Here, `multicut plan` and the other commands all work, and "
    "LibreOffice can edit the workbook and show the results."
)


class XlwingsFile(NamedTuple):
    """A file that comes with xlwings is `shipped` in its package, and Excel looks for it at `installed`."""

    shipped: Path
    installed: Path


def system() -> str:
    """Return WIN or MAC, as xlwings' settings spell them, or "" on a system that has no Excel."""
    return {"win32": "WIN", "darwin": "MAC"}.get(sys.platform, "")


def _xlwings_folder() -> Path:
    """Return the folder of the xlwings package, without importing it."""
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("xlwings is not installed")
    return Path(spec.origin).parent


def roaming_folder() -> Path:
    """Return the folder in which Windows programs keep this user's settings."""
    folder = os.environ.get("APPDATA")
    return Path(folder) if folder else Path.home() / "AppData/Roaming"


def startup_folder() -> Path:
    """Return the folder whose add-ins Excel loads for this user."""
    if system() == "WIN":
        return roaming_folder() / "Microsoft/Excel/XLSTART"
    return Path.home() / "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"


def xlwings_add_in() -> XlwingsFile:
    """Return where xlwings' add-in is in its package, and where it belongs in Excel."""
    shipped = _xlwings_folder() / "addin" / XLWINGS_ADD_IN
    return XlwingsFile(shipped, installed=startup_folder() / XLWINGS_ADD_IN)


def xlwings_library(bits: int) -> Path | None:
    """Return xlwings' DLL for an Excel of so many bits, or None if it is not where xlwings' add-in looks for it.

    The add-in looks only in Python's folder and the one above.
    """
    name = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    python_folder = Path(sys.executable).parent
    for folder in (python_folder, python_folder.parent):
        if (folder / name).exists():
            return folder / name
    return None


def mac_script() -> XlwingsFile:
    """Return where xlwings' AppleScript, through which Excel for Mac starts Python, is shipped and where it belongs."""
    shipped = next(_xlwings_folder().glob("xlwings-*.applescript"))
    scripts_folder = Path.home() / "Library/Application Scripts/com.microsoft.Excel"
    return XlwingsFile(shipped, installed=scripts_folder / shipped.name)


def mac_sandbox() -> Path:
    """Return the folder that Excel for Mac may read without asking."""
    return Path.home() / "Library/Containers/com.microsoft.Excel/Data"


def python_path_for_excel() -> Path:
    """Return the path by which Excel should start this Python. That is its own path, unless Excel cannot use that."""
    if system() == "MAC" and any(sign in sys.executable for sign in " '\"()&;$|"):
        # xlwings does not quote the path for the shell, so `install` writes a launcher with a plain path.
        return Path.home() / ".multicut/python"
    if sys.platform == "win32" and not _is_in_code_page(sys.executable):
        import win32api

        # VBA cannot read a letter that the code page lacks, as a user's name may have. Windows' short path avoids it.
        return Path(win32api.GetShortPathName(sys.executable))
    return Path(sys.executable)


def _is_in_code_page(path: str) -> bool:
    """Return whether the system's code page has every letter of the path."""
    encoded = path.encode(locale.getencoding(), "replace")  # A letter that it lacks becomes a question mark.
    return b"?" not in encoded


def interpreter_key() -> str:
    """Return the name of xlwings' setting for which Python to start."""
    return f"INTERPRETER_{system()}"


def config_file() -> Path:
    """Return the path of xlwings' settings file, whose lines read like `"INTERPRETER_WIN","python.exe"`."""
    folder = mac_sandbox() if system() == "MAC" else Path.home() / ".xlwings"
    return folder / "xlwings.conf"


def read_config(key: str) -> str:
    """Return the value of one of xlwings' settings, or "" if it has none.

    As in xlwings' add-in, the first line for the key counts, in any letter case.
    """
    for line in _config_lines():
        if _config_key(line) == key:
            _, _, value = line.partition(b",")
            text = value.decode(locale.getencoding(), "replace")
            return text.strip().strip('"')
    return ""


def write_config(settings: dict[str, str]) -> None:
    """Write these settings in the system's code page, which VBA reads, and keep every other line byte for byte.

    An empty value removes its key.
    """
    lines = [line for line in _config_lines() if _config_key(line) not in settings]
    lines += [f'"{key}","{value}"'.encode(locale.getencoding()) for key, value in settings.items() if value]
    config_file().parent.mkdir(parents=True, exist_ok=True)
    ending = b"\r\n" if system() == "WIN" else b"\n"
    write_whole(config_file(), b"".join(line + ending for line in lines))


def _config_lines() -> list[bytes]:
    """Return the lines of xlwings' settings file that are not blank, or none if there is no such file."""
    text = config_file().read_bytes() if config_file().exists() else b""
    return [line for line in text.splitlines() if line.strip()]


def _config_key(line: bytes) -> str:
    """Return the key on a line of xlwings' settings file, in capitals and without its quotes."""
    key, _, _ = line.partition(b",")
    text = key.decode("ascii", "ignore")
    return text.strip().strip('"').upper()
