"""An EXCEL.EXE with no window, as while it starts or serves another program, outlives each way into Python."""

import os
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows or Wine")

# Wine's tasklist prints nothing. This one lists the stand-in alone, so no real Excel is at risk. taskkill is real.
TASKLIST = """
import runpy, subprocess, sys
listing = subprocess.CompletedProcess([], 0, "\\nImage Name\\n====\\nEXCEL.EXE {pid} Console 1 9,000 K")
run = subprocess.run
subprocess.run = lambda command, **options: listing if command[0] == "tasklist" else run(command, **options)
"""
WAYS_IN = {
    "button": "import xlwings; from multicut_xl.excel.buttons import press; press('check')",
    "add-in": "sys.argv[1:] = 'plan', '1'; runpy.run_module('multicut_xl.excel.add_in', run_name='__main__')",
    "formula": "import xlwings; import multicut_xl.excel.udfs",
    "doctor": "runpy.run_module('multicut_xl.excel.setup.excel_check', run_name='__main__')",
}


@pytest.fixture
def excel(tmp_path):
    """Start a copy of the command prompt, which waits for a line."""
    stand_in = shutil.copyfile(os.environ["COMSPEC"], tmp_path / "EXCEL.EXE")
    quiet = {"stdout": subprocess.DEVNULL, "creationflags": subprocess.CREATE_NO_WINDOW}
    with subprocess.Popen([stand_in], stdin=subprocess.PIPE, **quiet) as process:
        yield process
        process.kill()


def survives(excel, code):
    done = subprocess.run([sys.executable, "-c", TASKLIST.format(pid=excel.pid) + code], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    excel.communicate(b"exit 42\r\n")
    return excel.returncode == 42


def test_xlwings_alone_ends_it(excel):
    """If this fails, either the test below shows nothing, or xlwings no longer needs holding back."""
    assert not survives(excel, "import xlwings")


@pytest.mark.parametrize("way", WAYS_IN)
def test_multicut_leaves_it_alive(excel, way):
    assert survives(excel, WAYS_IN[way])
