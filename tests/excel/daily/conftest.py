import pytest

from tests.excel.daily.mill import Planner, planned_workbook


@pytest.fixture(scope="session")
def monday(tmp_path_factory):
    return planned_workbook(tmp_path_factory.mktemp("monday"))


@pytest.fixture
def planner(monday):
    return Planner(monday)
