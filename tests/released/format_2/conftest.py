import shutil
import tempfile

import pytest

from tests.released.format_2.stored import FILES


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    """Put the released files in the current folder."""
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
