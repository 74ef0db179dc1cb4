"""What each command does. It returns whether all went well, and imports what only it needs."""

from __future__ import annotations

import json
from argparse import Namespace
from pathlib import Path

from multicut_xl.book.trial import Trial
from multicut_xl.cli import terminal
from multicut_xl.cli.arguments import SOLVING
from multicut_xl.faults import Fault, InputError
from multicut_xl.jobs import JOBS, TRIAL_TABLES, question_about
from multicut_xl.jobs.reading import EarlierPlan, read_input, read_previous
from multicut_xl.jobs.saving import destination, save, saved_elsewhere, typed_path
from multicut_xl.problem import Problem


def _job(arguments: Namespace) -> bool:
    """Read the input, run the job, and write its results where the flags say."""
    job = JOBS[arguments.command]
    source = typed_path(arguments.input)
    tables = _tables(arguments.table)
    subject = (
        _question(arguments, source, tables) if arguments.command == "whatif" else _book(arguments, source, tables)
    )
    workbook, data = _outputs(arguments, [source, *tables.values()])

    with terminal.progress(arguments.command in SOLVING) as progress:
        result = job.run(subject, progress)
        record = job.record(result)
        text = ""
        if arguments.json is not None:
            text = json.dumps(record, indent=1, allow_nan=False)  # ASCII, so no console's code page can garble a name.
        files = {data: f"{text}\n".encode()} if data else {}
        if workbook:
            progress("Writing the results")
            files[workbook] = job.workbook(result)
    places = {path: save(path, content) for path, content in files.items()}

    if arguments.json == "-":
        print(text)
    else:
        terminal.say(*job.summary(result), *(f"Saved {place}" for place in places.values()))
    terminal.note(*record["warnings"])
    return _as_named(places)


def _book(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Problem:
    return read_input(source, _overrides(arguments.set), tables, _previous(arguments), _columns(arguments.column))


def _question(arguments: Namespace, source: Path, tables: dict[str, Path]) -> Trial:
    """Read the question in the command, or else the one on the workbook's What if sheet."""
    from multicut_xl.excel.live.leftovers import named_in

    book = _book(arguments, source, {name: path for name, path in tables.items() if name not in TRIAL_TABLES})
    tried = dict(_pairs("--try", arguments.tried, "NAME=VALUE, such as hours=20"))
    asked_here = tried or any(name in tables for name in TRIAL_TABLES)
    return question_about(book, tables if asked_here else named_in(source), tried)


def _outputs(arguments: Namespace, sources: list[Path]) -> tuple[Path | None, Path | None]:
    """Return the paths of the results workbook and the JSON file, where they are wanted."""
    out = arguments.out
    if out is None and arguments.json is None and arguments.command in SOLVING:
        out = f"{sources[0].stem}-results.xlsx"
    workbook = None if out is None else destination(out, sources, ".xlsx")
    data = None if arguments.json in (None, "-") else destination(arguments.json, sources)
    if data and data.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".csv"):
        raise InputError(f"{arguments.json} is a spreadsheet's name. End it in .json, or use --out for a workbook.")
    return workbook, data


def _as_named(places: dict[Path, Path]) -> bool:
    """Tell whether each file went where it was meant to. If not, a script would read last time's results as new."""
    locked = [saved_elsewhere(path, place) for path, place in places.items() if place != path]
    terminal.complain(*locked)
    return not locked


def _share(arguments: Namespace) -> bool:
    from multicut_xl.report.mail.share import draft_from_file

    source = typed_path(arguments.input)
    path = destination(arguments.out, [source], ".eml")
    place = save(path, draft_from_file(source))
    terminal.say(f"Saved {place}", "Open it in your mail program to address and send it. Nothing has been sent.")
    return _as_named({path: place})


def _new(arguments: Namespace) -> bool:
    from multicut_xl.excel.setup.new import new_workbook

    path = destination(arguments.file, [], ".xlsm")
    source = None if arguments.source is None else typed_path(arguments.source)
    notes = new_workbook(path, source, _overrides(arguments.set), _tables(arguments.table), _columns(arguments.column))
    terminal.say(f"Saved {path}")
    terminal.note(*notes)
    return True


def _close(arguments: Namespace) -> bool:
    from multicut_xl.excel.daily.day_rows import corrections_in
    from multicut_xl.excel.setup.next_book import close_into

    source = typed_path(arguments.input)
    path = destination(arguments.out, [source], ".xlsm")
    overrides = _overrides(arguments.set)
    tables = _tables(arguments.table)
    said = close_into(path, source, overrides, tables, _previous(arguments), _columns(arguments.column), corrections_in)
    terminal.say(*said.sentences, f"Saved {path}")
    terminal.note(*said.notes)
    return True


def _import(arguments: Namespace) -> bool:
    from multicut_xl.excel.setup.next_book import import_into

    source = typed_path(arguments.input)
    exports = [typed_path(export) for export in arguments.exports]
    path = destination(arguments.out, [source, *exports], ".xlsm")
    said = import_into(path, source, exports, _overrides(arguments.set), _columns(arguments.column), arguments.resize)
    terminal.say(*said.sentences, f"Saved {path}")
    terminal.note(*said.notes)
    return True


def _install(arguments: Namespace) -> bool:
    from multicut_xl.excel.setup.install import install

    terminal.say(*install())
    return True


def _uninstall(arguments: Namespace) -> bool:
    from multicut_xl.excel.setup.install import uninstall

    terminal.say(*uninstall())
    return True


def _doctor(arguments: Namespace) -> bool:
    from multicut_xl.excel.setup.doctor import doctor

    well, lines = doctor()
    terminal.say(*lines)
    return well


def _previous(arguments: Namespace) -> EarlierPlan | None:
    return None if arguments.previous is None else read_previous(typed_path(arguments.previous))


def _overrides(assignments: list[str]) -> dict[str, str]:
    return dict(_pairs("--set", assignments, "NAME=VALUE, such as roll_width=2800"))


def _columns(assignments: list[str]) -> dict[str, str]:
    """Split each at its last =, since a header may hold one, and a role cannot."""
    _check_form("--column", assignments, 'HEADER=ROLE, such as "Menge=quantity"')
    return {header.strip(): role for header, _, role in (text.rpartition("=") for text in assignments)}


def _tables(assignments: list[str]) -> dict[str, Path]:
    tables: dict[str, Path] = {}
    for name, file in _pairs("--table", assignments, "NAME=FILE, such as rolls=stock.csv"):
        if not file or name.lower() in tables:
            raise InputError([Fault("Give one file for this table.", f"--table {name}")])
        tables[name.lower()] = typed_path(file)
    return tables


def _pairs(flag: str, assignments: list[str], form: str) -> list[tuple[str, str]]:
    _check_form(flag, assignments, form)
    return [(name.strip(), value) for name, _, value in (text.partition("=") for text in assignments)]


def _check_form(flag: str, assignments: list[str], form: str) -> None:
    faults = [Fault(f"Write it as {form}.", f"{flag} {text}") for text in assignments if "=" not in text]
    if faults:
        raise InputError(faults)


COMMANDS = dict.fromkeys(JOBS, _job) | {
    "close": _close,
    "import": _import,
    "share": _share,
    "new": _new,
    "install": _install,
    "uninstall": _uninstall,
    "doctor": _doctor,
}
