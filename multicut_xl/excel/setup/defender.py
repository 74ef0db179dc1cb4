"""Three safeguards of Windows can stop Multicut: two of Microsoft Defender's rules, and Smart App Control."""

from __future__ import annotations

import re
import sys

CHILD_PROCESSES = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"  # Block all Office applications from creating child processes.
WIN32_CALLS = "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"  # Block Win32 API calls from Office macros.
# 1 is block, and 6 is warn, which blocks until the user objects. The other states are off, and audit.
BLOCKING_STATES = ("1", "6")
POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = r"Windows Defender Exploit Guard\ASR\Rules"
SMART_APP_CONTROL_KEY = r"SYSTEM\CurrentControlSet\Control\CI\Policy"
ENFORCING = 1  # 0 is off. 2 is evaluation, which blocks nothing.

BLOCKS_PYTHON = (
    f"Microsoft Defender's rule {CHILD_PROCESSES} stops Excel from starting other programs, so no button can work. "
    "Ask your IT department to lift it for you, or to make an exclusion. Meanwhile, save the workbook and drop it on "
    '"Drop a file here to plan it", or give it to `multicut plan`.'
)
BLOCKS_ADD_IN = (
    f"Microsoft Defender's rule {WIN32_CALLS} stops macros that call Windows, as the add-in does for the MC_ formulas. "
    "It may block the whole add-in. Ask your IT department to exclude multicut.xlam, and xlwings.xlam if you have it, "
    "from that rule."
)
BLOCKS_UNSIGNED = (
    "Smart App Control is on. It can block libraries that are not signed, as the solver's and xlwings' are not, and "
    "it allows no exceptions. If Windows says that it blocked a part of Multicut, use another computer, or see "
    "Smart App Control in the manual's troubleshooting page."
)


def obstacles() -> list[str]:
    """Return a few sentences about each safeguard that is switched on, although it may not stop Multicut."""
    found = []
    if _is_rule_on(CHILD_PROCESSES):
        found.append(BLOCKS_PYTHON)
    if _is_rule_on(WIN32_CALLS):
        found.append(BLOCKS_ADD_IN)
    if _registry_value(SMART_APP_CONTROL_KEY, "VerifiedAndReputablePolicyState") == ENFORCING:
        found.append(BLOCKS_UNSIGNED)
    return found


def _is_rule_on(rule: str) -> bool:
    """Return whether Defender's rule with this ID blocks. Its exclusions are hidden from an ordinary user.

    A rule can be set in three places, and the first of them that names the rule overrides the others.
    """
    group_policy = _registry_value(rf"{POLICY}\{RULES}", rule)
    intune = _registry_value(rf"{POLICY}\Policy Manager", "ASRRules")
    computers_own = _registry_value(rf"SOFTWARE\Microsoft\Windows Defender\{RULES}", rule)
    # Intune has all its rules in one text, as in ID=1|ID=2. The other two are put in that form, to be searched alike.
    for setting in (f"{rule}={group_policy}", str(intune), f"{rule}={computers_own}"):
        match = re.search(rf"{rule}=(?P<state>\d+)", setting, re.IGNORECASE)
        if match:
            return match["state"] in BLOCKING_STATES
    return False


def _registry_value(key: str, name: str) -> object:
    """Return a value from the computer's part of the registry, or empty text if it cannot be read or is not there."""
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key) as opened:
                value, _value_type = winreg.QueryValueEx(opened, name)
                return value
        except OSError:
            pass
    return ""
