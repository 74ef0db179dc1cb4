"""Each command is a function here. It returns whether all went well, and itself imports what only it needs."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from multicut_xl.book.trial import Trial
from multicut_xl.cli import flags, terminal
from multicut_xl.cli.arguments import SOLVING_JOBS
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS, TRIAL_TABLES, read_whatif_trial
from multicut_xl.jobs.reading import read_input
from multicut_xl.jobs.saving import checked_destination, save, saved_elsewhere_message, typed_path
from multicut_xl.problem import Problem

STANDARD_OUTPUT = "-"  # As the file of `--json`.


def _job(arguments: Namespace) -> bool:
    """Run a job such as `multicut plan`: read the input, do the work, and write the results where the flags say."""
    job = JOBS[arguments.command]
    source = typed_path(arguments.input)
    tables = flags.table_files(arguments)
    read = _read_trial if arguments.command == "whatif" else _read_problem
    job_input = read(arguments, source, tables)
    workbook_path = _workbook_path(arguments, source, tables)
    json_path = _json_path(arguments, source, tables)

    contents = {}  # The bytes of each file to save, by its path.
    with terminal.progress(arguments.command in SOLVING_JOBS) as progress:
        result = job.run(job_input, progress)
        record = job.record(result)
        if json_path:
            contents[json_path] = f"{_json_text(record)}\n".encode()
        if workbook_path:
            progress("Writing the results")
            contents[workbook_path] = job.as_workbook_bytes(result)
    saved_paths = {path: save(path, content) for path, content in contents.items()}

    if arguments.json == STANDARD_OUTPUT:
        print(_json_text(record))
    else:
        terminal.say(*job.summary(result), *(f"Saved {path}" for path in saved_paths.values()))
    terminal.note(*record["warnings"])
    return _check_saved_as_named(saved_paths)


def _json_text(record: Mapping[str, Any]) -> str:
    """Return the record as JSON. The text is ASCII, so that no console's code page can garble a name."""
    return json.dumps(record, indent=1, allow_nan=False)


def _read_problem(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Problem:
    """Read the order book in `source`, with these `tables` and the flags `--set`, `--previous` and `--column`."""
    overrides = flags.overrides(arguments)
    previous = flags.previous_plan(arguments)
    columns = flags.column_roles(arguments)
    return read_input(source, overrides, tables, previous, columns)


def _read_trial(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Trial:
    """Read the order book and what `whatif` is to try: what the flags give, or else what is on the What if sheet."""
    from multicut_xl.excel.live.leftovers import named_grids_in

    problem_tables = {name: path for name, path in tables.items() if name not in TRIAL_TABLES}
    problem = _read_problem(arguments, source, problem_tables)
    tried_settings = flags.tried_settings(arguments)
    has_trial_table = any(name in tables for name in TRIAL_TABLES)
    if tried_settings or has_trial_table:
        return read_whatif_trial(problem, tables, tried_settings)
    workbook_tables = named_grids_in(source)  # The What if sheet's two tables are among the workbook's named ranges.
    return read_whatif_trial(problem, workbook_tables, settings={})


def _workbook_path(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Path | None:
    """Return where the results workbook goes, or None if none is wanted. Refuse the path of an input file."""
    input_files = [source, *tables.values()]
    if arguments.out is not None:
        return checked_destination(arguments.out, input_files, ".xlsx")
    if arguments.json is None and arguments.command in SOLVING_JOBS:
        return checked_destination(f"{source.stem}-results.xlsx", input_files, ".xlsx")
    return None


def _json_path(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Path | None:
    """Return where the JSON file goes, or None if no file is wanted.

    Refuse the path of an input file, and a name with a spreadsheet's ending.
    """
    if arguments.json in (None, STANDARD_OUTPUT):
        return None
    path = checked_destination(arguments.json, [source, *tables.values()])
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".csv"):
        raise InputError(f"{arguments.json} is a spreadsheet's name. End it in .json, or use --out for a workbook.")
    return path


def _check_saved_as_named(saved_paths: dict[Path, Path]) -> bool:
    """Complain of each file that had to be saved under another name, and return True if no file had to be.

    `saved_paths` gives the real path for each wanted one. The command must fail if they differ, or a script would take
    the old file at the wanted path for the new results.
    """
    complaints = [saved_elsewhere_message(wanted, saved) for wanted, saved in saved_paths.items() if saved != wanted]
    terminal.complain(*complaints)
    return not complaints


def _share(arguments: Namespace) -> bool:
    """Run `multicut share`: save an email draft with the input's results attached."""
    from multicut_xl.report.mail.share import draft_from_file

    source = typed_path(arguments.input)
    path = checked_destination(arguments.out, [source], ".eml")
    saved_path = save(path, draft_from_file(source))
    terminal.say(f"Saved {saved_path}", "Open it in your mail program to address and send it. Nothing has been sent.")
    return _check_saved_as_named({path: saved_path})


def _new(arguments: Namespace) -> bool:
    """Run `multicut new`: make a planner's workbook."""
    from multicut_xl.excel.setup.new import new_workbook

    path = checked_destination(arguments.file, [], ".xlsm")
    source = None if arguments.source is None else typed_path(arguments.source)
    overrides = flags.overrides(arguments)
    tables = flags.table_files(arguments)
    columns = flags.column_roles(arguments)
    notes = new_workbook(path, source, overrides, tables, columns)
    terminal.say(f"Saved {path}")
    terminal.note(*notes)
    return True


def _close(arguments: Namespace) -> bool:
    """Run `multicut close`: close the order book's first day, and make the workbook for the next."""
    from multicut_xl.excel.daily.corrections import read_saved_day_corrections
    from multicut_xl.excel.setup.next_book import close_into

    source = typed_path(arguments.input)
    path = checked_destination(arguments.out, [source], ".xlsm")
    overrides = flags.overrides(arguments)
    tables = flags.table_files(arguments)
    previous = flags.previous_plan(arguments)
    columns = flags.column_roles(arguments)
    # On a workbook's Day sheet, the planner may have corrected what was run, made or shipped.
    outcome = close_into(path, source, overrides, tables, previous, columns, read_day_sheet=read_saved_day_corrections)
    terminal.say(*outcome.sentences, f"Saved {path}")
    terminal.note(*outcome.warnings)
    return True


def _import(arguments: Namespace) -> bool:
    """Run `multicut import`: take the exports into the order book, and make a new workbook of the result."""
    from multicut_xl.excel.setup.next_book import import_into

    source = typed_path(arguments.input)
    exports = [typed_path(export) for export in arguments.exports]
    path = checked_destination(arguments.out, [source, *exports], ".xlsm")
    overrides = flags.overrides(arguments)
    columns = flags.column_roles(arguments)
    outcome = import_into(path, source, exports, overrides, columns, may_resize_items=arguments.resize)
    terminal.say(*outcome.sentences, f"Saved {path}")
    terminal.note(*outcome.warnings)
    return True


def _install(arguments: Namespace) -> bool:
    """Run `multicut install`, and print what was done."""
    from multicut_xl.excel.setup.install import install

    terminal.say(*install())
    return True


def _uninstall(arguments: Namespace) -> bool:
    """Run `multicut uninstall`, and print what was done."""
    from multicut_xl.excel.setup.install import uninstall

    terminal.say(*uninstall())
    return True


def _doctor(arguments: Namespace) -> bool:
    """Run `multicut doctor`, print a line for each check, and return whether all passed."""
    from multicut_xl.excel.setup.doctor import doctor

    is_all_well, lines = doctor()
    terminal.say(*lines)
    return is_all_well


COMMANDS = dict.fromkeys(JOBS, _job) | {
    "close": _close,
    "import": _import,
    "share": _share,
    "new": _new,
    "install": _install,
    "uninstall": _uninstall,
    "doctor": _doctor,
}
