import pytest

from sweeps.report.cells import Grid
from tests.sweeps.report.journals import write_sweep


@pytest.fixture
def grid_of(tmp_path):
    return lambda runs, **plan: Grid(write_sweep(tmp_path, runs, **plan))
