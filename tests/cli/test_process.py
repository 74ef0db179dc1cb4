"""The command as a process: its console, its imports and its children."""

import io
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from benchmarks.orders import csv_text, order_book
from tests.cli.conftest import MACHINE, files

COMMAND = [sys.executable, "-m", "multicut_xl"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="Needs signals and file descriptors.")


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [(["--help"], {"numpy"}), (["check", "week.csv", *MACHINE], set()), (["estimate", "week.csv", *MACHINE], set())],
)
def test_the_quick_commands_load_no_slow_library(arguments, spared):
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([*COMMAND, *arguments], env=env, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "multicut_xl.cli" in loaded
    assert not loaded & {"pandas", "mip", "xlwings", "openpyxl", "tqdm", *spared}


def test_a_console_that_lacks_a_letter_shows_an_escape_and_json_keeps_the_name(multicut, orders, monkeypatch):
    orders.write_text("item,width,length,demand\nKäse 紙,500,800,10\n", encoding="utf-8")
    shown = []
    for flags in ([], ["--json", "-"]):
        console = io.TextIOWrapper(io.BytesIO(), encoding="cp437")
        monkeypatch.setattr(sys, "stdout", console)
        assert multicut("check", orders, *MACHINE, *flags).status == 0
        shown.append(console.buffer.getvalue().decode("cp437"))
    assert "Käse \\u7d19" in shown[0]
    assert json.loads(shown[1])["items"][0]["item"] == "Käse 紙"


def test_control_characters_never_reach_the_terminal(multicut):
    refused = multicut("check", "\x1b[2Jweek.csv")
    assert "[2Jweek.csv" in refused.err
    assert "\x1b" not in refused.err


def test_notes_stay_out_of_the_json_when_there_is_no_standard_error(multicut, orders, monkeypatch):
    orders.write_text("item,width,length,colour,demand\nA,500,800,red,10\n")
    monkeypatch.setattr(sys, "stderr", None)
    assert multicut("check", orders, *MACHINE, "--json", "-").json["warnings"]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(multicut, monkeypatch, is_terminal):
    class Console(io.StringIO):
        def isatty(self):
            return is_terminal

    console = Console()
    monkeypatch.setattr(sys, "stderr", console)
    assert multicut("cut", "week.csv", *MACHINE, "--json", "-", "--out", "cut.xlsx").json["job"] == "cut"
    assert "Writing the results" in console.getvalue() if is_terminal else console.getvalue() == ""


@posix
def test_a_reader_that_has_left_causes_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "check", "week.csv", *MACHINE], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def solvers_at_work(process):
    """Return the children that are well past their start. Their own work tells, as a slow machine's clock would not."""
    children = psutil.Process(process.pid).children()
    with_an_order = [child for child in children if child.num_threads() > 1]  # A solver then listens for more.
    return [child for child in with_an_order if child.cpu_times().user >= 0.1]


@posix
@pytest.mark.parametrize(
    ("command", "solvers", "interrupt"), [("plan", 1, "killpg"), ("compare", 2, "killpg"), ("compare", 2, "kill")]
)
def test_ctrl_c_leaves_no_child_and_no_file(orders, command, solvers, interrupt):
    """A terminal interrupts the whole group of processes; a script may interrupt only the first."""
    orders.write_text(csv_text(order_book(55, 7)))
    with subprocess.Popen(
        [*COMMAND, command, "week.csv", *MACHINE],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A job in the background ignores it.
    ) as process:
        while len(solvers_at_work(process)) < solvers:
            assert process.poll() is None
            time.sleep(0.02)
        getattr(os, interrupt)(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("Stopped.\n", 1)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert files() == ["week.csv"]
