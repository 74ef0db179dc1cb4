"""Where Multicut goes on the planner's computer, and what Windows is told of it. All of it is this user's own."""

from __future__ import annotations

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from multicut_xl.bundle import REMOVE_SCRIPT
from multicut_xl.version import VERSION

assert sys.platform == "win32"  # Elsewhere mypy knows none of what follows.
import winreg  # noqa: E402

APPS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Multicut"
CSIDL_PERSONAL = 5
HWND_BROADCAST = 0xFFFF
WM_SETTINGCHANGE = 0x1A
SMTO_ABORTIFHUNG = 2


def program_folder() -> Path:
    """Return the program's folder, which is never synced or tidied away as Downloads is. The scripts know it too."""
    return Path(os.environ["LOCALAPPDATA"], "Programs", "Multicut")


def planners_folder() -> Path:
    """Return Multicut's folder in Documents, wherever OneDrive or the firm has moved that."""
    documents = ctypes.create_unicode_buffer(260)
    ctypes.windll.shell32.SHGetFolderPathW(None, CSIDL_PERSONAL, None, 0, documents)
    return Path(documents.value or Path.home(), "Multicut")


def show(path: Path) -> None:
    try:
        os.startfile(path)
    except OSError:
        print(f"Windows could not open {path.name}. Open it in Excel.")


def register() -> None:
    """List Multicut among the installed apps, and make `multicut` a command in any new terminal."""
    about = {
        "DisplayName": "Multicut",
        "DisplayVersion": VERSION,
        "InstallLocation": str(program_folder()),
        "UninstallString": f'"{program_folder() / REMOVE_SCRIPT}"',
    }
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, APPS_KEY) as key:
        for name, value in about.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)
    _put_on_path(True)


def unregister() -> None:
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, APPS_KEY)
    _put_on_path(False)


def _put_on_path(wanted: bool) -> None:
    """Add or remove the folder of multicut.cmd. It holds nothing else, so `python` stays whatever it was."""
    ours = str(program_folder() / "commands")
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path = ""
            kind = winreg.REG_EXPAND_SZ
        folders = path.split(";") if path else []
        folders = [folder for folder in folders if folder.lower() != ours.lower()]
        if wanted:
            folders.append(ours)
        winreg.SetValueEx(key, "Path", 0, kind, ";".join(folders))
    ctypes.windll.user32.SendMessageTimeoutW(
        HWND_BROADCAST, WM_SETTINGCHANGE, None, "Environment", SMTO_ABORTIFHUNG, 1000, None
    )
