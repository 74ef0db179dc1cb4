"""The `multicut` command has its arguments in `arguments`, its work in `commands`, and its exit status here."""

from __future__ import annotations

import gc
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from functools import cache

from multicut_xl.child import end_unused_solver, start_solver_ahead
from multicut_xl.cli import terminal
from multicut_xl.cli.arguments import SOLVING_JOBS, parse
from multicut_xl.faults import InputError

DONE = 0
FAILED = 1
REFUSED = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if it is done, 2 if the input or the call is wrong, and 1 for anything else."""
    terminal.prepare()
    try:
        return DONE if _run_command(argv) else FAILED
    except InputError as error:
        terminal.complain(*map(str, error.faults))
        return REFUSED
    except KeyboardInterrupt:
        terminal.complain("Stopped.")
    except BrokenPipeError:  # The program that reads the output, such as `head`, has seen enough.
        terminal.discard_output()
    except OSError as error:
        is_from_the_system = bool(error.errno)  # Multicut's own have no number, and already say what to do.
        terminal.complain(f"A file could not be read or written: {error}" if is_from_the_system else str(error))
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        terminal.complain(
            f"Multicut failed: {type(error).__name__}: {error}",
            "Run `multicut doctor`. For details to report, put `python -X dev -m multicut_xl` in place of `multicut`.",
        )
    finally:
        end_unused_solver()
    return FAILED


def _run_command(argv: Sequence[str] | None) -> bool:
    """Run the command in `argv`, or else the one on the command line, and return whether all went well."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    is_fresh_process = argv is None  # A program that passes `argv` has loaded Multicut already.
    if is_fresh_process and arguments.command in SOLVING_JOBS:
        # The solver has a process of its own. Started now, it loads its libraries while this one loads the rest.
        start_solver_ahead()
    command = _load_commands()[arguments.command]
    has_succeeded = command(arguments)
    sys.stdout.flush()  # A closed pipe then fails here, where `main` can catch it.
    return has_succeeded


@cache
def _load_commands() -> Mapping[str, Callable[[Namespace], bool]]:
    """Import the commands, and return them by name. This waits until now so that `--help` need not load numpy.

    The garbage collector would spend a good part of a small job's time searching the imported objects, although they
    all stay to the end. So it is paused during the import, and `gc.freeze` hides those objects from it afterwards.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        from multicut_xl.cli.commands import COMMANDS
    finally:
        gc.freeze()
        if was_collecting:
            gc.enable()
    return COMMANDS
