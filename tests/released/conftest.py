import shutil
import tempfile

import pytest

from tests.released.meaning import FILES
from tests.solving import solve_at_home


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    """The released files, in the current folder."""
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture(autouse=True)
def comparisons_at_home(request, monkeypatch):
    """A comparison would start a dozen processes. Every other test has the real solver, with its whole search."""
    if request.node.name.endswith(("[compare]", "fills_every_sheet_where_it_did")):
        solve_at_home(monkeypatch)
