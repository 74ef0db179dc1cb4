"""A small mill's week, with further tables as files beside it."""

import tempfile
from pathlib import Path

from multicut_xl.inputs import read_file, require_plannable

WEEK = """item,width,length,grade,grammage,Mon,Tue,Wed
Lid,500,800,kraft,250,1000,0,2000
Tray,1000,1250,kraft,250,0,600,0
Pad,640,800,white,,300,300,300
"""
SIZES = "item,width,length,grammage\nLid,500,800,250\nTray,1000,1250,200\n"
TABLES = ("demand", "orders", "rolls", "machines", "periods", "fixed_runs", "actuals", "stock")


def mill(items=WEEK, **given):
    """Each table is given as its text, and any other keyword is a setting. A setting of None is left out."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, f"{name}.csv") for name in ("items", *TABLES) if name == "items" or name in given}
        for name, path in paths.items():
            path.write_text(given.pop(name, items), encoding="utf-8")
        settings = {"roll_width": None if "rolls" in paths else 2000, "slitters": 4, "cutters": 2} | given
        return read_file(paths.pop("items"), {name: one for name, one in settings.items() if one is not None}, paths)


def planned(items=WEEK, **given):
    return require_plannable(mill(items, **given))
