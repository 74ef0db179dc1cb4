"""What can be typed after `multicut`, and the help for it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import MISSING
from textwrap import fill

from multicut_xl.settings import SPECS, Spec
from multicut_xl.tables import TABLE_SPECS
from multicut_xl.version import VERSION

JOB_HELP = {
    "plan": "Plan the week: what to run in each period, allowing for uncertain demand.",
    "cut": "Cover all the orders at least cost.",
    "estimate": "Estimate the paper needed by five quick rules, and on a single-cutter machine.",
    "compare": "Plan under every stance, and simulate what each plan would cost.",
    "score": "Set your own plan, the table fixed_runs, beside the best one.",
    "check": "Show what was read, and every problem with it.",
}
SOLVING = ("plan", "cut", "compare", "score")
INPUT_HELP = "a planner's workbook, or one table in a .csv, .txt, .xlsx or .xls file; never changed"
SET_HELP = 'override a setting; repeatable; separate several values with ; as in "roll_width=2400;2800"'
TABLE_HELP = f"read a table from a file of its own; repeatable; NAME is one of {', '.join(list(TABLE_SPECS)[1:])}"
PREVIOUS_HELP = "the plan to stay close to: its JSON, or a workbook with results (default: the plan that INPUT holds)"


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Exits with status 2 after a wrong call, and with 0 after `--help` or `--version`."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.version:
        print(f"multicut {VERSION}")
        parser.exit()
    if arguments.command is None:
        parser.print_help(sys.stderr)
        parser.exit(2)
    return arguments


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="multicut",
        description="A trim planner for multi-cutter slitters.",
        epilog="To start: `multicut new plan.xlsm`, then `multicut plan plan.xlsm`.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, help: str, settings: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=help, description=help, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if settings:
            added.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=SET_HELP)
            added.add_argument("--table", action="append", default=[], metavar="NAME=FILE", help=TABLE_HELP)
            added.epilog = _settings_help()
        return added

    for name, help in JOB_HELP.items():
        job = command(name, help, settings=True)
        job.add_argument("input", metavar="INPUT", help=INPUT_HELP)
        job.add_argument("--previous", metavar="FILE", help=PREVIOUS_HELP)
        default = " (without this or --json: INPUT-results.xlsx in the current folder)" if name in SOLVING else ""
        job.add_argument("--out", metavar="FILE.xlsx", help=f"write the results workbook{default}")
        job.add_argument("--json", metavar="FILE", help="write the result as JSON; - is standard output")
    share = command("share", "Make an unsent email draft with the results attached.")
    share.add_argument("input", metavar="INPUT", help="a results file, or a workbook that holds results")
    share.add_argument("--out", required=True, metavar="FILE.eml", help="the draft to write")
    new = command("new", "Make a planner's workbook.", settings=True)
    new.add_argument("file", metavar="FILE.xlsm", help="the workbook to make; never overwritten")
    new.add_argument("--from", dest="source", metavar="INPUT", help=f"orders to start from: {INPUT_HELP}")
    command("install", "Connect Excel to this Python.")
    command("uninstall", "Disconnect Excel from this Python. Workbooks are kept.")
    command("doctor", "Check the installation, and say how to mend it.")
    return parser


def _settings_help() -> str:
    lines = ["settings (a workbook's own values come before these defaults):"]
    for name, spec in SPECS.items():
        values = ", ".join(spec.choices) or spec.unit.format(size="size", web="web length")
        text = f"{spec.help} [{'; '.join(filter(None, [values, _default(spec)]))}]"
        lines.append(fill(f"  {name:<20} {text}", 79, subsequent_indent=" " * 23, break_on_hyphens=False))
    return "\n".join(lines)


def _default(spec: Spec) -> str:
    if spec.default is MISSING:
        return "required"
    value = next(iter(spec.default), "none") if spec.many else spec.default
    return f"default {'none' if value in (None, '') else value}".removesuffix(".0")
