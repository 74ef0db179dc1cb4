"""What each command answers."""

import email
import email.policy
import json
from pathlib import Path

import openpyxl
import pytest

from multicut_xl.settings import SETTING_SPECS
from tests.cli.conftest import MACHINE, files

pytestmark = pytest.mark.usefixtures("quick_solver")

STANCES = {"nominal", "budget", "box", "expected", "distribution-free"}


def lanes(run):
    return sorted((lane["item"], lane["lanes"], lane["cuts"]) for lane in run["lanes"])


def test_plan_gives_each_days_runs_as_json_and_nothing_else(multicut):
    plan = multicut(
        "plan", "week.csv", *MACHINE, "--set", "stance=nominal", "--set", "holding_cost=1", "--json", "-"
    ).json
    assert (plan["job"], plan["periods"], plan["warnings"]) == ("plan", ["Mon", "Tue"], [])
    assert (plan["objective"], plan["lower_bound"]) == pytest.approx((20, 20), rel=1e-3)
    assert [(run["period"], run["roll_width"], run["length"]) for run in plan["runs"]] == [
        ("Mon", 2800, 10),
        ("Tue", 2800, 10),
    ]
    assert lanes(plan["runs"][0]) == [("A", 1, 10), ("B", 1, 20), ("C", 1, 40)]
    assert plan["blank_length"] == {"Mon": 0, "Tue": 0}
    assert set(plan["settings"]) == set(SETTING_SPECS)
    assert plan["settings"]["stance"] == "nominal"
    assert plan["realised_mean"] > 20
    assert 0.8 < plan["fill_rate"] < 1
    assert files() == ["week.csv"]


def test_cut_writes_both_files_and_its_runs_have_no_period(multicut):
    done = multicut("cut", "week.csv", *MACHINE, "--set", "setup_cost=1", "--json", "cut.json", "--out", "cut.xlsx")
    plan = json.loads(Path("cut.json").read_text())
    assert done.status == 0
    assert "20 m" in done.out
    assert (plan["job"], plan["objective"], plan["costs"]) == ("cut", 21, {"paper": 20, "setups": 1})
    assert [(run["period"], lanes(run)) for run in plan["runs"]] == [(None, [("A", 1, 20), ("B", 1, 40), ("C", 1, 80)])]
    assert "Schedule" in openpyxl.load_workbook("cut.xlsx").sheetnames


def test_plan_writes_its_results_in_the_current_folder_and_share_attaches_them(multicut, orders):
    Path("inbox").mkdir()
    assert multicut("plan", orders.rename("inbox/week.csv"), *MACHINE).status == 0
    assert files() == ["inbox", "week-results.xlsx"]
    assert multicut("share", "week-results.xlsx", "--out", "plan.eml").status == 0
    draft = email.message_from_bytes(Path("plan.eml").read_bytes(), policy=email.policy.default)
    assert [Path(part.get_filename()).suffix for part in draft.iter_attachments()] == [".xlsx"]


def test_estimate_gives_every_rules_length_and_writes_no_file(multicut):
    lengths = multicut("estimate", "week.csv", *MACHINE, "--json", "-").json["lengths"]
    assert list(lengths) == ["single_cutter", "area", "demand", "length", "width", "knapsack"]
    assert lengths["single_cutter"] == 10 * 1 + 14 * 0.5 + 20 * 0.25  # On 2, 3 and 4 lanes.
    assert "22.0" in multicut("estimate", "week.csv", *MACHINE).out
    assert files() == ["week.csv"]


def test_compare_gives_every_stance_gamma_and_deviation(multicut):
    found = multicut("compare", "week.csv", *MACHINE, "--set", "firm_periods=2", "--json", "-", "--out", "r.xlsx").json
    assert set(found["stances"]) == STANCES
    for figures in found["stances"].values():
        names = "objective", "realised_mean", "realised_sd", "fill_rate", "paper", "holding", "backlog"
        assert [figures[name] for name in names] == pytest.approx([20, 20, 0, 1, 20, 0, 0])
    assert [row["gamma"] for row in found["gamma_sweep"]] == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    assert all((row["objective"], row["realised_mean"]) == (20, 20) for row in found["gamma_sweep"])
    assert found["out_of_sample"] == [{"deviation": d, **dict.fromkeys(STANCES, 20)} for d in (0.1, 0.2, 0.3, 0.4, 0.5)]
    again = [found["replanned"][name] for name in ("realised_mean", "realised_sd", "fill_rate")]
    assert again == pytest.approx([20, 0, 1])
    assert found["replanned"]["scenarios"] > 0
    assert "Risk" in openpyxl.load_workbook("r.xlsx").sheetnames


def test_check_gives_the_items_with_the_values_that_apply(multicut, orders):
    orders.write_text("item,width,length,stock,holding_cost,Mon,Tue\n007,500,800,3,,1.5,\nB,600,900,,2,4,5\n")
    read = multicut("check", orders, *MACHINE, "--set", "holding_cost=0.25", "--json", "-").json
    names = "item", "width", "length", "stock", "holding_cost", "demand"
    assert [[item[name] for name in names] for item in read["items"]] == [
        ["007", 500, 800, 3, 0.25, [1.5, 0]],
        ["B", 600, 900, 0, 2, [4, 5]],
    ]
    assert (read["periods"], read["warnings"]) == (["Mon", "Tue"], [])


def test_check_lists_every_item_and_each_periods_total(multicut, orders):
    orders.write_text("item,width,length,grade,Mon,Tue\n" + "".join(f"S{n},500,800,kraft,1,2\n" for n in range(50)))
    rows = [line.split() for line in multicut("check", orders, *MACHINE).out.splitlines()]
    assert ["S49", "500", "800", "kraft", "3"] in rows
    assert ["Tue", "100"] in rows


def test_several_values_are_a_list_and_no_limit_is_null(multicut):
    flags = ["--set", "roll_width=2400;2800", "--set", "capacity=none;0"]
    settings = multicut("check", "week.csv", *MACHINE, *flags, "--json", "-").json["settings"]
    assert (sorted(settings["roll_width"]), settings["capacity"]) == ([2400, 2800], [None, 0])


def test_notes_go_to_standard_error_and_into_the_json(multicut, orders):
    orders.write_text("item,width,length,colour,demand\nA,500,800,red,10\n")
    done = multicut("estimate", orders, *MACHINE, "--json", "-")
    assert "colour" in done.err
    assert "colour" in done.json["warnings"][0]


def test_new_takes_orders_and_settings_and_never_overwrites(multicut):
    assert multicut("new", "mill.xlsm", "--from", "week.csv", *MACHINE, "--set", "cutters=2").status == 0
    made = Path("mill.xlsm").read_bytes()
    read = multicut("check", "mill.xlsm", "--json", "-").json
    assert [item["demand"] for item in read["items"]] == [[10, 10], [20, 20], [40, 40]]
    assert read["settings"]["cutters"] == 2
    assert multicut("new", "mill.xlsm").status == 2
    assert Path("mill.xlsm").read_bytes() == made


@pytest.mark.parametrize(("well", "status"), [(True, 0), (False, 1)])
def test_doctor_fails_when_something_needs_mending(multicut, monkeypatch, well, status):
    monkeypatch.setattr("multicut_xl.excel.setup.doctor.doctor", lambda: (well, ["The solver."]))
    assert multicut("doctor") == (status, "The solver.\n", "")


def test_install_passes_on_its_advice_when_it_fails(multicut, monkeypatch):
    def refuse():
        raise OSError("Close Excel.")

    monkeypatch.setattr("multicut_xl.excel.setup.install.install", refuse)
    assert multicut("install") == (1, "", "Close Excel.\n")


def test_help_names_every_command_and_setting(multicut):
    commands = {
        "plan",
        "cut",
        "estimate",
        "compare",
        "score",
        "check",
        "share",
        "new",
        "install",
        "uninstall",
        "doctor",
    }
    assert commands <= set(multicut("--help").out.split())
    words = multicut("plan", "--help").out.split()
    assert not {"None]", "]"} & set(words)
    assert set(SETTING_SPECS) <= set(words)
    assert all(text in " ".join(words) for text in ("[lanes; required]", "[seconds; default 60]", "default none]"))
    assert multicut("--version").out.startswith("multicut ")
