"""`multicut doctor`: what is wrong with this installation, and how to mend it."""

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
CBC_TRIAL = """
import mip
program = mip.Model(solver_name=mip.CBC)
whole = program.add_var(obj=1, var_type=mip.INTEGER)
program += 2 * whole >= 3
program.optimize()
assert round(whole.x) == 2, "it gave a wrong answer"
"""


class Finding(NamedTuple):
    well: bool
    text: str


def doctor(try_excel: bool = True) -> tuple[bool, list[str]]:
    """Return whether all is well, and a line for each check."""
    findings = [_python(), _solver()]
    if places.system():
        findings += _with_excel(findings, try_excel)
    lines = [f"{'ok  ' if finding.well else 'MEND'}  {finding.text}" for finding in findings]
    if not places.system():
        lines.append(places.WITHOUT_EXCEL)
    return _all_well(findings), lines


def _all_well(findings: Iterable[Finding]) -> bool:
    return all(finding.well for finding in findings)


def _with_excel(without: list[Finding], try_excel: bool) -> list[Finding]:
    """Check the link to Excel, and try it if it looks right. `without` are the checks that need no Excel."""
    findings = [*_xlwings(), _add_in()]
    if try_excel and _all_well(findings):
        findings.append(_excel())
        if _all_well([*without, *findings]):  # Whatever safeguard is on, Multicut gets through it.
            return findings
    return findings + [Finding(False, obstacle) for obstacle in defender.obstacles()]


def _python() -> Finding:
    text = f"Multicut {VERSION} runs on Python {platform.python_version()}, at {sys.executable}."
    if sys.maxsize < 2**32:
        return Finding(False, f"{text} That is 32-bit, which the solver is not. Install Multicut in a 64-bit Python.")
    if "WindowsApps" in sys.base_prefix:
        why = "That is from the Microsoft Store, so Windows may hide the files that it writes from Excel."
        return Finding(False, f"{text} {why} Install Multicut in a Python from python.org.")
    return Finding(True, text)


def _solver() -> Finding:
    why = _cbc_trouble() or _search_trouble()
    if not why:
        return Finding(True, "The solver, CBC, works, and the best plan for a small order book was found.")
    if find_spec("pip"):
        cure = f'Run `"{sys.executable}" -m pip install --force-reinstall mip`.'
    else:
        cure = "Run Set up Multicut to reinstall it."
    return Finding(False, f"The solver does not work ({why}), so plans will cost more than they need. {cure}")


def _cbc_trouble() -> str:
    """Try CBC itself, since a small book is solved without it. It gets a process of its own, as it may crash."""
    done = subprocess.run([sys.executable, "-P", "-c", CBC_TRIAL], capture_output=True, text=True, errors="replace")
    if not done.returncode:
        return ""
    said = done.stderr.strip() or "it crashed"
    return said.splitlines()[-1]


def _search_trouble() -> str:
    from multicut_xl.inputs import read_columns
    from multicut_xl.solve import solve

    # A single run of 10 m with all three side by side fills the roll, so no plan is shorter.
    machine = {"roll_width": 2800, "slitters": 7, "cutters": 3, "paper_cost": 1, "setup_cost": 0}
    plan = solve(read_columns([1200, 900, 700], [1000, 500, 250], [10, 20, 40], **machine), "cut")
    said = " ".join(plan.warnings)
    reason = re.search(r"\((.*)\)", said, re.DOTALL)
    if reason:
        return reason[1]
    if abs(plan.objective - 10) > 1e-6:
        return said or "it gave a wrong answer"
    return said


def _add_in() -> Finding:
    for path, content in add_in.files().items():
        if not path.exists():
            return Finding(False, f"Multicut's add-in lacks {path}. {REINSTALL}")
        if path.read_bytes() != content:
            return Finding(False, f"{path} is for another Python, or another version of Multicut. {REINSTALL}")
    return Finding(True, "Multicut's add-in is in Excel, and uses this Python.")


def _xlwings() -> Iterator[Finding]:
    version = metadata.version("xlwings")
    yield _xlwings_add_in(version)
    if places.system() == "MAC" and not places.mac_script().installed.exists():
        yield Finding(False, f"The script through which Excel starts Python is missing. {REINSTALL}")
    if places.system() == "WIN" and not places.xlwings_library(64):
        yield Finding(
            False,
            "Excel cannot load xlwings' DLL, which the MC_ formulas need, because it is not beside this Python. "
            "Install Multicut in a virtual environment, and not with `pip install --user`.",
        )
    python = places.read_config(places.interpreter_key())
    if Path(python) == places.interpreter() and Path(python).exists():
        yield Finding(True, "Workbooks use this Python.")
    else:
        yield Finding(False, f"Workbooks use {python or 'no Python'}, not this one. {REINSTALL}")


def _xlwings_add_in(version: str) -> Finding:
    """Check that Excel's copy is the package's own, since the two work together only at the same version."""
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


def _excel() -> Finding:
    """Try Excel from a process of its own, because a box that Excel shows would hold this one up for ever."""
    command = [sys.executable, "-m", "multicut_xl.excel.setup.trial"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=180)
    except subprocess.TimeoutExpired:
        return Finding(False, "Excel did not answer in three minutes. Close any box that it shows, and try again.")
    said = done.stdout.strip() or done.stderr.strip() or "Excel gave no answer."
    return Finding(done.returncode == 0, said.splitlines()[-1])
