import subprocess
import sys

SCRIPT = """
import cluster
import sweeps
import tracking

sweep = sweeps.load_sweep("table1")
from cluster.session import find_cluster
from qkp import Limits

print(cluster.SIZE, tracking.SIZE, type(sweep.limits) is Limits, find_cluster("local"))
"""


def test_a_script_gets_its_own_modules_and_we_get_ours(tmp_path):
    for name in ("cluster", "tracking", "qkp"):
        (tmp_path / f"{name}.py").write_text("SIZE = 3")
    (tmp_path / "script.py").write_text(SCRIPT)
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True)
    assert output == "3 3 True None\n"
