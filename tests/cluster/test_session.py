import subprocess
import sys

SCRIPT = """
import os
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
import ray
from cluster import ray_session

def late(*_, **__):
    print(bool(ray._private.parameter.RayParams().metrics_agent_port))
    raise Exception("The current node timed out")

ray.init = late
try:
    with ray_session(None):
        pass
except OSError as error:
    print(error)
"""


def test_a_late_ray_is_started_again_with_ports_that_it_need_not_wait_for():
    *with_ports, message = subprocess.check_output(
        [sys.executable, "-c", SCRIPT], text=True
    ).splitlines()
    assert with_ports == ["False", "True", "True"]
    assert message == "Ray did not start in 3 attempts: The current node timed out"
