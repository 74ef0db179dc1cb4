"""The `multicut` command: its arguments in `arguments`, its work in `commands`, and its exit status here."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from multicut_xl.cli import terminal
from multicut_xl.cli.arguments import parse
from multicut_xl.faults import InputError

DONE, FAILED, REFUSED = 0, 1, 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if it is done, 2 if the input or the call is wrong, and 1 for anything else."""
    terminal.prepare()
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        from multicut_xl.cli.commands import COMMANDS  # Only now, so that `--help` does not wait for numpy.

        done = COMMANDS[arguments.command](arguments)
        sys.stdout.flush()
        return DONE if done else FAILED
    except InputError as error:
        terminal.complain(*map(str, error.faults))
        return REFUSED
    except KeyboardInterrupt:
        terminal.complain("Stopped.")
    except BrokenPipeError:  # The reader, such as `head`, has seen enough. Python would flush again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        terminal.complain(f"A file could not be read or written: {error}" if error.errno else str(error))
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        terminal.complain(
            f"Multicut failed: {type(error).__name__}: {error}",
            "Run `multicut doctor`. For details to report, put `python -X dev -m multicut_xl` in place of `multicut`.",
        )
    return FAILED
