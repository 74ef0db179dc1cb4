"""The version is stated once, and each way in shows it."""

import re
import tomllib
from pathlib import Path

import pytest

import multicut_xl
from multicut_xl.cli import main

CHECKOUT = Path(__file__).parents[1]


def test_the_command_the_package_and_its_metadata_give_the_same_version(capsys):
    settings = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
    source = (CHECKOUT / settings["tool"]["hatch"]["version"]["path"]).read_text(encoding="utf-8")
    (stated,) = re.findall(r'^VERSION = "(.*)"', source, re.MULTILINE)
    with pytest.raises(SystemExit):
        main(["--version"])
    assert "version" in settings["project"]["dynamic"]
    assert capsys.readouterr().out == f"multicut {stated}\n"
    assert multicut_xl.__version__ == stated
