"""This module declares what can be typed after `multicut`, and the help for it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import MISSING
from textwrap import fill

from multicut_xl.settings import SETTING_SPECS, SettingSpec
from multicut_xl.tables import TABLE_SPECS
from multicut_xl.version import VERSION

JOB_HELP = {
    "plan": "Plan the week: what to run in each period, allowing for uncertain demand.",
    "cut": "Cover all the orders at least cost.",
    "estimate": "Estimate the paper needed by five quick rules, and on a single-cutter machine.",
    "compare": "Plan under every stance, and simulate what each plan would cost.",
    "score": "Set your own plan, the table fixed_runs, beside the best one.",
    "whatif": "Try order lines or other settings, and see what can be promised. Nothing is changed.",
    "check": "Show what was read, and every problem with it.",
}
SOLVING_JOBS = ("plan", "cut", "compare", "score", "whatif")
INPUT_HELP = "a planner's workbook, or one table in a .csv, .txt, .xlsx or .xls file; never changed"
SET_HELP = 'override a setting; repeatable; separate several values with ; as in "roll_width=2400;2800"'
COLUMN_HELP = 'say what a column means; repeatable; ROLE is a column\'s name, period or ignore: "Menge=quantity (kg)"'
TRY_HELP = 'a setting to try; repeatable; a day or a machine may follow the name, as in "hours Sat=8"'
PLAN_HELP = "its JSON, or a workbook with results (default: the plan that the input holds)"
WORKBOOK_HELP = "the workbook to make; never overwritten"


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the arguments, or exit: with status 2 after a wrong call, and with 0 after `--help` or `--version`."""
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
    """Build the parser, with every command and its arguments."""
    parser = argparse.ArgumentParser(
        prog="multicut",
        description="A trim planner for multi-cutter slitters.",
        epilog="To start: `multicut new plan.xlsm`, then `multicut plan plan.xlsm`.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        """Add a command, and return the parser for its own arguments."""
        return commands.add_parser(
            name, help=help, description=help, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter
        )

    for name, help in JOB_HELP.items():
        _add_job(command(name, help), name)
    _add_close(command("close", "Close the first day, and make the workbook for the next."))
    _add_import(command("import", "Take in exports: order lines, a forecast, a stock count, rolls."))
    _add_share(command("share", "Make an unsent email draft with the results attached."))
    _add_new(command("new", "Make a planner's workbook, or upgrade an older one."))
    command("install", "Connect Excel to this Python.")
    command("uninstall", "Disconnect Excel from this Python. Workbooks are kept.")
    command("doctor", "Check the installation, and say how to mend it.")
    return parser


def _add_job(command: argparse.ArgumentParser, name: str) -> None:
    """Add the arguments of the job `name`, such as `plan` or `check`, to its command."""
    if name == "whatif":
        _add_reading_flags(command, _tables_help(own_tables=("trial", "trial_settings")))
        command.add_argument("--try", dest="tried", action="append", default=[], metavar="NAME=VALUE", help=TRY_HELP)
    else:
        _add_reading_flags(command, _tables_help())
    command.add_argument("input", metavar="INPUT", help=INPUT_HELP)
    command.add_argument("--previous", metavar="FILE", help=f"the plan to stay close to: {PLAN_HELP}")
    out_help = "write the results workbook"
    if name in SOLVING_JOBS:
        out_help += " (without this or --json: INPUT-results.xlsx in the current folder)"
    command.add_argument("--out", metavar="FILE.xlsx", help=out_help)
    command.add_argument("--json", metavar="FILE", help="write the result as JSON; - is standard output")


def _add_close(command: argparse.ArgumentParser) -> None:
    """Add the arguments of `multicut close`."""
    _add_reading_flags(command, _tables_help(own_tables=("ran", "shipments")))
    command.add_argument("input", metavar="BOOK", help=INPUT_HELP)
    command.add_argument("--previous", metavar="FILE", help=f"the plan that was run: {PLAN_HELP}")
    command.add_argument("--out", required=True, metavar="NEXT.xlsm", help=WORKBOOK_HELP)


def _add_import(command: argparse.ArgumentParser) -> None:
    """Add the arguments of `multicut import`."""
    _add_reading_flags(command)
    command.add_argument("input", metavar="BOOK", help=INPUT_HELP)
    command.add_argument("exports", nargs="+", metavar="FILE", help="an export, known by its columns")
    command.add_argument("--resize", action="store_true", help="accept another size for an item, and drop its stock")
    command.add_argument("--out", required=True, metavar="NEXT.xlsm", help=WORKBOOK_HELP)


def _add_share(command: argparse.ArgumentParser) -> None:
    """Add the arguments of `multicut share`."""
    command.add_argument("input", metavar="INPUT", help="a results file, or a workbook that holds results")
    command.add_argument("--out", required=True, metavar="FILE.eml", help="the draft to write")


def _add_new(command: argparse.ArgumentParser) -> None:
    """Add the arguments of `multicut new`."""
    _add_reading_flags(command, _tables_help())
    command.add_argument("file", metavar="FILE.xlsm", help=WORKBOOK_HELP)
    command.add_argument("--from", dest="source", metavar="INPUT", help=f"orders to start from: {INPUT_HELP}")


def _add_reading_flags(command: argparse.ArgumentParser, tables_help: str = "") -> None:
    """Add `--set` and `--column`, and the list of settings. Add `--table` too if there is `tables_help` for it."""
    command.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=SET_HELP)
    if tables_help:
        command.add_argument("--table", action="append", default=[], metavar="NAME=FILE", help=tables_help)
    command.add_argument("--column", action="append", default=[], metavar="HEADER=ROLE", help=COLUMN_HELP)
    command.epilog = _settings_help()


def _tables_help(own_tables: Sequence[str] = ()) -> str:
    """Return the help for `--table`. It lists the usual tables, and the `own_tables` that only this command takes."""
    names = []
    for name, spec in TABLE_SPECS.items():
        is_for_any_command = not spec.is_for_one_command and name != "items"  # The items are the input itself.
        if is_for_any_command or name in own_tables:
            names.append(name)
    return f"read a table from a file of its own; repeatable; NAME is one of {', '.join(names)}"


def _settings_help() -> str:
    """Return the list of all settings that ends a command's help, each with its choices or unit and its default."""
    lines = ["settings (a workbook's own values come before these defaults):"]
    for name, spec in SETTING_SPECS.items():
        facts = []
        if spec.choices:
            facts.append(", ".join(spec.choices))
        elif spec.unit_label:
            # A label is a template, such as "{web} a minute". The help knows no units, so it fills in plain words.
            facts.append(spec.unit_label.format(size="size", web="web length"))
        facts.append(_default_text(spec))
        name_column = f"  {name:<20} "
        text = f"{name_column}{spec.help} [{'; '.join(facts)}]"
        lines.append(fill(text, width=79, subsequent_indent=" " * len(name_column), break_on_hyphens=False))
    return "\n".join(lines)


def _default_text(spec: SettingSpec) -> str:
    """Return what the help says of a setting's default: `required`, `default none`, or the like of `default 60`."""
    if spec.default is MISSING:
        return "required"
    if spec.default in (None, "", ()):
        return "default none"
    # A setting that takes several values has a tuple of just one as its default.
    value = spec.default[0] if spec.takes_several_values else spec.default
    return f"default {value}".removesuffix(".0")
