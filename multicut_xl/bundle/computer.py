"""This module says where Multicut goes on the planner's computer, and tells Windows of it, for this user only."""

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
# These are the Windows API's own names.
CSIDL_PERSONAL = 5  # The Documents folder.
MAX_PATH = 260
HWND_BROADCAST = 0xFFFF
WM_SETTINGCHANGE = 0x1A
SMTO_ABORTIFHUNG = 2
SHGFP_TYPE_CURRENT = 0  # Ask where a folder is now, and not where it is by default.
RESERVED = 0  # `SetValueEx` has an argument that it ignores.

ANSWER_MILLISECONDS = 1000  # Each open window gets so long to take note of a new PATH.


def program_folder() -> Path:
    """Return the folder that Multicut is installed in. The .cmd scripts name the same folder.

    Unlike Downloads, it is never synced or tidied away.
    """
    return Path(os.environ["LOCALAPPDATA"], "Programs", "Multicut")


def planners_folder() -> Path:
    """Return Multicut's folder in Documents, wherever OneDrive or the firm has moved that."""
    answer = ctypes.create_unicode_buffer(MAX_PATH)
    ctypes.windll.shell32.SHGetFolderPathW(None, CSIDL_PERSONAL, None, SHGFP_TYPE_CURRENT, answer)
    documents = Path(answer.value) if answer.value else Path.home()
    return documents / "Multicut"


def show(path: Path) -> None:
    """Open the file as a double click would, or else ask the planner to open it."""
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
            winreg.SetValueEx(key, name, RESERVED, winreg.REG_SZ, value)
    _update_path(has_command=True)


def unregister() -> None:
    """Take Multicut off the list of installed apps, and its command off the PATH."""
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, APPS_KEY)
    _update_path(has_command=False)


def _update_path(has_command: bool) -> None:
    """Put the folder of multicut.cmd on this user's PATH, or take it off, and tell the open programs.

    The folder holds nothing else, so `python` stays whatever it was.
    """
    commands_folder = str(program_folder() / "commands")
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, value_type = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path = ""
            value_type = winreg.REG_EXPAND_SZ
        folders = path.split(";") if path else []
        folders = [folder for folder in folders if folder.lower() != commands_folder.lower()]
        if has_command:
            folders.append(commands_folder)
        winreg.SetValueEx(key, "Path", RESERVED, value_type, ";".join(folders))
    ctypes.windll.user32.SendMessageTimeoutW(
        HWND_BROADCAST, WM_SETTINGCHANGE, None, "Environment", SMTO_ABORTIFHUNG, ANSWER_MILLISECONDS, None
    )
