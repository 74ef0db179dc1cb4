"""The files that the release stored, and which of their figures a later release is free to change."""

import json
from pathlib import Path

from tests.released import meaning

FILES = Path(__file__).with_name("files")
# The clock follows the order of a day's runs, and a simulation follows its random draws.
FREE = meaning.FREE | {"start", "end", "realised_mean", "realised_sd", "realised_p95", "fill_rate"}


def released(name):
    return json.loads((FILES / f"{name}.json").read_text())


def saved_cells(name):
    return meaning.saved_cells(FILES / name)
