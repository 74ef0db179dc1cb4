"""Defender's rules and Smart App Control, as each tool writes them in the registry."""

import sys

import pytest

from multicut_xl.excel.setup import defender, doctor, places

ID = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
OTHER = "be9ba2d9-53ea-4cdc-84e5-9b1eeee46550"
GROUP_POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules", ID
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager", "asrrules"
LOCAL = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules", ID
WIN32_ID = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
SMART_APP_CONTROL = r"SYSTEM\CurrentControlSet\Control\CI\Policy", "verifiedandreputablepolicystate"


@pytest.fixture
def write(monkeypatch):
    """On Windows, a key of the test's own stands in for the computer's part of the registry."""
    if sys.platform != "win32":
        values = {}
        monkeypatch.setattr(defender, "_registry_value", lambda key, name: values.get((key, name.lower()), ""))
        yield lambda key, name, value: values.update({(key, name): value})
        return
    import winreg

    import win32api

    def write(key, name, value):
        kind = winreg.REG_SZ if isinstance(value, str) else winreg.REG_DWORD
        winreg.SetValueEx(winreg.CreateKey(root, key), name, 0, kind, value)

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\Multicut test") as root:
        monkeypatch.setattr(winreg, "HKEY_LOCAL_MACHINE", root)
        yield write
    win32api.RegDeleteTree(winreg.HKEY_CURRENT_USER, r"Software\Multicut test")


@pytest.mark.parametrize(
    ("values", "blocks"),
    [
        ({}, False),
        ({GROUP_POLICY: "1"}, True),
        ({GROUP_POLICY: "2"}, False),
        ({LOCAL: 6}, True),
        ({INTUNE: f"{OTHER}=2|{ID}=1"}, True),
        ({INTUNE: f"{ID}=0|{OTHER}=1"}, False),
        ({INTUNE: f"{OTHER}=1", LOCAL: 1}, True),
        ({GROUP_POLICY: "0", LOCAL: 1}, False),
    ],
)
def test_the_rule_blocks_unless_it_is_off_or_only_audits(write, values, blocks):
    for place, value in values.items():
        write(*place, value)
    assert defender.obstacles() == ([defender.BLOCKS_PYTHON] if blocks else [])


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        ((GROUP_POLICY[0], WIN32_ID), "1", WIN32_ID.upper()),
        (INTUNE, f"{ID}=2|{WIN32_ID}=6", WIN32_ID.upper()),
        (SMART_APP_CONTROL, 1, "Smart App Control"),
        (SMART_APP_CONTROL, 2, None),
    ],
)
def test_doctor_names_the_rule_against_win32_calls_and_smart_app_control(write, monkeypatch, place, value, words):
    monkeypatch.setattr(places, "system", lambda: "WIN")
    monkeypatch.setattr(doctor, "_check_solver", doctor._check_python)
    monkeypatch.setattr(doctor, "_check_add_in", doctor._check_python)
    monkeypatch.setattr(doctor, "_check_xlwings", list)
    write(*place, value)
    to_mend = [line for line in doctor.doctor(try_excel=False)[1] if line.startswith("MEND")]
    assert [words in line for line in to_mend] == ([True] if words else [])
