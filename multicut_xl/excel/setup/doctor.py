"""`multicut doctor` says what is wrong with this installation, and how to mend it."""

from __future__ import annotations

import platform
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from multicut_xl.excel.setup import add_in, defender, places
from multicut_xl.version import VERSION

REINSTALL = "Close Excel, and run `multicut install`."
CBC_TEST_SCRIPT = """
import mip
program = mip.Model(solver_name=mip.CBC)
whole = program.add_var(obj=1, var_type=mip.INTEGER)
program += 2 * whole >= 3
program.optimize()
assert round(whole.x) == 2, "it gave a wrong answer"
"""


class Finding(NamedTuple):
    """This is the outcome of one check. If all is not well, the text says how to mend it."""

    is_well: bool
    text: str

    @property
    def line(self) -> str:
        """Return the text after `ok` or `MEND`, as the doctor prints it."""
        mark = "ok  " if self.is_well else "MEND"
        return f"{mark}  {self.text}"


def doctor(try_excel: bool = True) -> tuple[bool, list[str]]:
    """Return whether all is well, and a line for each check. With `try_excel`, the last check starts Excel."""
    findings = [_check_python(), _check_solver()]
    if places.system():  # Only Windows and a Mac can have Excel.
        findings += _check_link_to_excel(try_excel, is_solver_well=_are_all_well(findings))
    lines = [finding.line for finding in findings]
    if not places.system():
        lines.append(places.WITHOUT_EXCEL)
    return _are_all_well(findings), lines


def _are_all_well(findings: Iterable[Finding]) -> bool:
    return all(finding.is_well for finding in findings)


def _check_link_to_excel(try_excel: bool, is_solver_well: bool) -> list[Finding]:
    """Check the files that link Excel to this Python, and try Excel itself if they look right.

    `is_solver_well` says whether the earlier checks, of Python and the solver, passed. If the solver or Excel was not
    seen to work, the findings also name each Windows safeguard that could be blocking it.
    """
    findings = [*_check_xlwings(), _check_add_in()]
    has_excel_worked = False
    if try_excel and _are_all_well(findings):
        excel_finding = _check_excel()
        findings.append(excel_finding)
        has_excel_worked = excel_finding.is_well
    if has_excel_worked and is_solver_well:
        return findings
    return findings + [Finding(False, obstacle) for obstacle in defender.obstacles()]


def _check_python() -> Finding:
    """Check that this Python is 64-bit, and not from the Microsoft Store."""
    text = f"Multicut {VERSION} runs on Python {platform.python_version()}, at {sys.executable}."
    if sys.maxsize < 2**32:
        return Finding(False, f"{text} That is 32-bit, which the solver is not. Install Multicut in a 64-bit Python.")
    if "WindowsApps" in sys.base_prefix:
        why = "That is from the Microsoft Store, so Windows may hide the files that it writes from Excel."
        return Finding(False, f"{text} {why} Install Multicut in a Python from python.org.")
    return Finding(True, text)


def _check_solver() -> Finding:
    """Check that CBC works, and that the search finds the best plan for a small order book."""
    trouble = _cbc_trouble()
    if not trouble:
        trouble = _search_trouble()
    if not trouble:
        return Finding(True, "The solver, CBC, works, and the best plan for a small order book was found.")
    if find_spec("pip"):
        cure = f'Run `"{sys.executable}" -m pip install --force-reinstall mip`.'
    else:  # The Windows bundle has no pip.
        cure = "Run Set up Multicut to reinstall it."
    return Finding(False, f"The solver does not work ({trouble}), so plans will cost more than they need. {cure}")


def _cbc_trouble() -> str:
    """Give CBC a tiny integer program, and return what went wrong, or "" if nothing did.

    CBC needs its own test, because Multicut solves a small order book without it. CBC may crash, so the test runs in
    another process.
    """
    # With -P, no file in the current folder can pass for `mip`.
    command = [sys.executable, "-P", "-c", CBC_TEST_SCRIPT]
    process = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if process.returncode == 0:
        return ""
    error_lines = process.stderr.strip().splitlines()
    return error_lines[-1] if error_lines else "it crashed"


def _search_trouble() -> str:
    """Plan a small order book whose answer is known, and return what went wrong, or "" if nothing did."""
    # These are imported late, so that the doctor can start without loading the solver.
    from multicut_xl.inputs import read_columns
    from multicut_xl.solve import solve

    widths = [1200, 900, 700]
    lengths = [1000, 500, 250]
    quantities = [10, 20, 40]
    machine = {"roll_width": 2800, "slitters": 7, "cutters": 3, "paper_cost": 1, "setup_cost": 0}
    least_cost = 10  # A single run of 10 m with all three side by side fills the roll, so no plan is shorter.
    plan = solve(read_columns(widths, lengths, quantities, **machine), job="cut")
    if plan.solver_warnings:
        warnings = " ".join(plan.solver_warnings)
        in_brackets = re.search(r"\((.*)\)", warnings, re.DOTALL)  # A warning of a failure gives its cause in brackets.
        return in_brackets[1] if in_brackets else warnings
    if abs(plan.objective - least_cost) > 1e-6:
        return "it gave a wrong answer"
    return ""


def _check_add_in() -> Finding:
    """Check that each file of Multicut's add-in is in its place, and is the one for this Python and version."""
    for path, content in add_in.files().items():
        if not path.exists():
            return Finding(False, f"Multicut's add-in lacks {path}. {REINSTALL}")
        if path.read_bytes() != content:
            return Finding(False, f"{path} is for another Python, or another version of Multicut. {REINSTALL}")
    return Finding(True, "Multicut's add-in is in Excel, and uses this Python.")


def _check_xlwings() -> Iterator[Finding]:
    """Check xlwings' add-in, its script on a Mac or its DLL on Windows, and which Python its settings name."""
    yield _check_xlwings_add_in()
    if places.system() == "MAC" and not places.mac_script().installed.exists():
        yield Finding(False, f"The script through which Excel starts Python is missing. {REINSTALL}")
    if places.system() == "WIN" and not places.xlwings_library(bits=64):
        yield Finding(
            False,
            "Excel cannot load xlwings' DLL, which the MC_ formulas need, because it is not beside this Python. "
            "Install Multicut in a virtual environment, and not with `pip install --user`.",
        )
    python = places.read_config(places.interpreter_key())
    if Path(python) == places.python_path_for_excel() and Path(python).exists():
        yield Finding(True, "Workbooks use this Python.")
    else:
        yield Finding(False, f"Workbooks use {python or 'no Python'}, not this one. {REINSTALL}")


def _check_xlwings_add_in() -> Finding:
    """Check that Excel has the add-in that came with this Python's xlwings. The two must be of the same version.

    On Windows it may be absent: the Windows bundle leaves it out, because only workbooks from Multicut's first release
    need it. On a Mac, `multicut install` always adds it, so its absence means that the installation is incomplete.
    """
    version = metadata.version("xlwings")
    shipped, installed = places.xlwings_add_in()
    if not installed.exists():
        if places.system() == "WIN":
            return Finding(
                True,
                "The xlwings add-in is absent. Only a first-release workbook needs it: `multicut install` adds it.",
            )
        return Finding(False, f"The xlwings add-in is not in {installed.parent}. {REINSTALL}")
    if installed.read_bytes() != shipped.read_bytes():
        return Finding(False, f"The xlwings add-in in Excel is not version {version}, which Python has. {REINSTALL}")
    return Finding(True, f"The xlwings add-in is version {version}, the same as Python has.")


def _check_excel() -> Finding:
    """Press a button in a real Excel by running `excel_check.py`, and report the last line that it prints.

    That check gets a process of its own, because a box that Excel shows would hold this one up for ever.
    """
    command = [sys.executable, "-m", "multicut_xl.excel.setup.excel_check"]
    try:
        process = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=3 * 60)
    except subprocess.TimeoutExpired:
        return Finding(False, "Excel did not answer in three minutes. Close any box that it shows, and try again.")
    output = process.stdout if process.stdout.strip() else process.stderr
    lines = output.strip().splitlines()
    verdict = lines[-1] if lines else "Excel gave no answer."
    return Finding(process.returncode == 0, verdict)
