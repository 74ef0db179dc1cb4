"""How `files/` was made: run in a checkout of aadbeac as `PYTHONPATH=. python make_files.py FOLDER`.

The week has one best plan but for the order of a day's runs, so its figures owe nothing to the luck of a search. It
holds none of the cases that the release got wrong.
"""

import inspect
import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd

import multicut_xl
from multicut_xl.cli import main
from multicut_xl.report import empty_sheets
from tests.excel.desk import Desk

DAYS = ("2030-03-04", "2030-03-05", "2030-03-06")  # Monday to Wednesday.
# Side by side the three of kraft fill their roll and end together, and two of the fourth fill the white one.
TABLES = {
    "items": f"""item,width,length,grade,grammage,stock,{",".join(DAYS)}
Lid,1200,1000,kraft,120,0,1000,2000,1000
00123,900,500,kraft,120,0,2000,4000,2000
=1+1,680,250,kraft,120,0,4000,8000,4000
Pad,1090,800,white,200,500,0,0,0
""",
    "orders": """order,customer,item,due,quantity,priority
SO-1,Example Bakeries,Pad,2030-03-04,2000,1
SO-2,Example Footwear,Pad,2030-03-05,3000,2
SO-3,Example Bakeries,Pad,2030-03-06,1000,1
""",
    "rolls": """grade,width,available,from,price,reel_length
kraft,2800,9000,,2,3000
white,2200,2000,,1.5,1000
white,2200,1000,2030-03-06,1.5,1000
""",
    "periods": """period,hours
2030-03-04,8
2030-03-05,16
2030-03-06,8
""",
}
SETTINGS = {"slitters": 7, "cutters": 3, "edge_trim": 20, "min_run": 100, "speed": 10, "setup_minutes": 10}
SETTINGS |= {"roll_change_minutes": 15, "holding_cost": 1, "backlog_cost": 5, "shortfall_cost": 10, "setup_cost": 50}
SETTINGS |= {"stance": "nominal", "deviation": 0.1, "scenarios": 50, "gap": 0.0001}
# On Monday a tenth less was ordered than forecast, and 200 more pads were good than planned.
ACTUALS = [["'Lid", None, 900], ["'00123", None, 1800], ["'=1+1", None, 3600], ["'Pad", 1700, None]]
PLAN = ("objective", "lower_bound", "costs", "changes", "runs", "lanes", "stock", "rolls", "orders")
SHOWN = {"read": ("items", "demand", "tables", "settings"), "plan": PLAN}


def planners_workbooks():
    """Save the week as planned on Monday morning, and again on Tuesday with Monday closed and a run locked."""
    tables = [f"--table={name}={name}.csv" for name in TABLES if name != "items"]
    settings = [f"--set={name}={value}" for name, value in SETTINGS.items()]
    main(["new", "new.xlsm", "--from", "items.csv", *tables, *settings])
    desk = Desk("new.xlsm")
    desk.press("PlanWeek")
    desk.excel.save("monday.xlsm")

    last_row = max(number for number, row in enumerate(desk.rows("Schedule"), 1) if "Lid" in row)
    schedule = desk.book.sheets["Schedule"].api
    schedule.Activate()
    schedule.Range(f"H{last_row}").Select()
    desk.press("LockRuns")
    desk.press("CloseDay")
    desk["actuals"][1, 0].value = [[f"'{DAYS[0]}", *row] for row in ACTUALS]
    desk.press("PlanWeek")
    desk.excel.save("tuesday.xlsm")
    Path("new.xlsm").unlink()


def plain(value):
    if isinstance(value, pd.DataFrame):
        return {"index": value.index.name, "rows": json.loads(value.to_json(orient="index"))}
    if isinstance(value, dict | pd.Series):
        return {key: plain(part) for key, part in value.items()}
    return value


def surface(results):
    """List each function's arguments, and the public attributes of what it returns."""
    return {
        job: {
            "arguments": [[one.name, one.kind.name] for one in inspect.signature(function).parameters.values()],
            "attributes": [name for name in dir(results[job]) if not name.startswith("_")],
        }
        for job in results
        for function in [getattr(multicut_xl, job)]
    }


def write(name, content):
    Path(name).write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    shutil.copy("workbook_template.xlsm", Path(sys.argv[1], "template.xlsm"))
    shutil.copy("multicut_xl/excel/template/multicut.xlam", sys.argv[1])
    os.chdir(sys.argv[1])
    for name, text in TABLES.items():
        Path(f"{name}.csv").write_text(text)
    planners_workbooks()
    main(["plan", "monday.xlsm", "--json", "monday-plan.json"])
    main(["plan", "tuesday.xlsm", "--json", "plan.json", "--out", "results.xlsx"])
    for job in ("cut", "estimate", "score", "check"):
        main([job, "tuesday.xlsm", "--json", f"{job}.json"])
    main(["check", "template.xlsm", "--json", "example.json"])
    main(["new", "next.xlsm", "--from", "tuesday.xlsm"])
    main(["check", "next.xlsm", "--json", "next.json"])
    Path("next.xlsm").unlink()
    jobs = ("read", "plan", "cut", "estimate", "compare", "score")
    results = {job: getattr(multicut_xl, job)("tuesday.xlsm") for job in jobs}
    write("python.json", {job: {name: plain(getattr(results[job], name)) for name in SHOWN[job]} for job in SHOWN})
    write("surface.json", surface(results))
    write("areas.json", {sheet.name: [" ".join(map(str, a)) for a in sheet.layout.areas] for sheet in empty_sheets()})
