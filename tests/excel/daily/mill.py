"""A small book with a plan that was worked out by hand, and what a planner does at its workbook."""

from dataclasses import replace

from multicut_xl.excel.live.entries import input_cells_of
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.excel.setup.book_files import workbook_content
from multicut_xl.inputs import read_file, read_ranges
from multicut_xl.report import scheduled_runs
from multicut_xl.runs import NamedRun
from tests.excel.desk import Desk

MONDAY, TUESDAY, WEDNESDAY = "2031-03-03", "2031-03-04", "2031-03-05"
HEADER = "order,customer,item,width,length,due,quantity\n"
LINES = (
    f"001,North,A,1400,1000,{MONDAY},200\n",
    f"002,South,B,700,500,{MONDAY},400\n",
    f"003,North,A,1400,1000,{WEDNESDAY},160\n",
)
# Monday makes the first two lines and 60 sheets of the third. Tuesday makes the other 100.
RUNS = (
    NamedRun(MONDAY, 2800, 130, (("A", 2, 130),)),
    NamedRun(MONDAY, 2800, 50, (("B", 4, 100),)),
    NamedRun(TUESDAY, 2800, 50, (("A", 2, 50),)),
)
SETTINGS = {"slitters": 6, "cutters": 2, "preset": "mill"}
INPUTS = ("Items", "Demand", "Orders", "Rolls", "Periods", "Fixed runs", "Settings", "Log")


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def planned_workbook(folder, runs=RUNS, settings=SETTINGS, **tables):
    """Return the path of a workbook with the three lines, 1,000 m of paper and these runs on its Schedule."""
    texts = {"rolls": "width,available\n2800,1000\n", **tables}
    files = {name: saved(folder, f"{name}.csv", text) for name, text in texts.items()}
    problem = read_file(saved(folder, "lines.csv", HEADER + "".join(LINES)), settings, files)
    problem = replace(problem, previous_named_runs=runs)
    path = folder / "mill.xlsm"
    path.write_bytes(workbook_content(input_cells_of(problem), "", problem))
    return path


class Planner(Desk):
    def problem(self):
        return read_ranges(read_open_ranges(self.book))

    def book_now(self):
        """Return the first day, each item's stock, the paper, and what is open of each order."""
        problem = self.problem()
        stock = {item.name: item.stock for item in problem.items}
        lines = {line.order: line.open_pieces for line in problem.lines + problem.lines_due_later}
        return problem.periods[0], stock, sum(lot.available for lot in problem.rolls_table), lines

    def inputs(self):
        return {name: self.text(name).rstrip() for name in INPUTS}

    def scheduled(self):
        return [one.run for one in scheduled_runs(self.rows("Schedule"))]

    def shown_tabs(self):
        return [sheet.name for sheet in self.book.sheets if sheet.visible]

    def decline(self, macro):
        self.agrees = False
        self.press(macro)
        self.agrees = True

    def day_cell(self, section, name):
        """Return the address of the figure in the Day sheet's row that starts with this run, order or item."""
        rows = self.rows("Day")
        start = next(number for number, row in enumerate(rows) if row[8] == section)
        found = (number for number, row in enumerate(rows, 1) if number > start and name in (row[0], row[1]))
        return f"Day!G{next(found)}"

    def import_files(self, *paths):
        self.chosen_file = [str(path) for path in paths]
        self.press("ImportOrders")
