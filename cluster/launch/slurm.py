"""The body of the sbatch script: `python -m cluster.launch.slurm COMMAND...`.

Starts Ray across the allocation, runs COMMAND against it, and exits with COMMAND's status. Ports,
temporary folder and token belong to this job alone, so jobs can share a node.
"""

import os
import secrets
import select
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from cluster.environment import private_home
from cluster.launch.ray_node import start_node, stop_tree

_WORKER = "--worker"
_LEAVE_SECONDS = 20
# Ray's default is a share of the whole machine's memory, whatever the job was given.
_OBJECT_STORE_BYTES = 256 * 2**20


def run_job(command: list[str]) -> int:
    os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)  # never on a command line or a disk
    others = int(os.environ["SLURM_JOB_NUM_NODES"]) - 1
    with ExitStack() as running:
        head = ["--head", "--port=0", "--include-dashboard=false", "--no-monitor"]
        _, address = running.enter_context(_node(head))
        os.environ["RAY_ADDRESS"] = address
        if others:
            running.enter_context(_workers(others))
        driver = subprocess.Popen(command)
        # From here the driver decides when to stop: it first saves what it has.
        signal.signal(signal.SIGTERM, lambda *_: driver.terminate())
        status = driver.wait()
    return status if status >= 0 else 128 - status


def run_worker() -> int:
    """Be a node until standard input closes, which is how `_workers` says that the job is over."""
    with _node([f"--address={os.environ['RAY_ADDRESS']}"]) as (node, _):
        while node.poll() is None:
            if select.select([sys.stdin], [], [], 1)[0]:
                return 0
        raise ChildProcessError("Ray ended early, so the sweep goes on without this node")


@contextmanager
def _workers(count: int) -> Iterator[None]:
    """One task on each other node."""
    step = [f"--nodes={count}", f"--ntasks={count}", "--ntasks-per-node=1", "--whole"]
    step += [f"--exclude={os.environ['SLURMD_NODENAME']}", "--cpu-bind=none"]
    step += ["--export=ALL", "--input=all"]
    step += ["--no-kill", "--kill-on-bad-exit=0", "--wait=0"]  # a lost node costs that node alone
    worker = [sys.executable, "-P", "-m", "cluster.launch.slurm", _WORKER]
    srun = psutil.Popen(["srun", *step, *worker], stdin=subprocess.PIPE)
    try:
        yield
    finally:
        srun.stdin.close()  # a signal would make srun kill them, before they have cleaned up
        psutil.wait_procs([srun], _LEAVE_SECONDS)
        stop_tree(srun)


@contextmanager
def _node(flags: list[str]) -> Iterator[tuple[psutil.Popen, str]]:
    # In /tmp, because a site's $TMPDIR is often too long for the path of a socket.
    with tempfile.TemporaryDirectory(prefix="qkp-", dir="/tmp", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        environment = {
            "HOME": str(private_home(folder)),
            "QKP_USER_HOME": str(Path.home()),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
        }
        resources = [
            f"--num-cpus={os.environ['SLURM_CPUS_ON_NODE']}",
            "--num-gpus=0",
            f"--object-store-memory={_OBJECT_STORE_BYTES}",
        ]
        node, address = start_node([*flags, *resources], environment, folder, folder / "start.log")
        try:
            yield node, address
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)  # let the clean-up finish
            stop_tree(node)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(run_worker() if sys.argv[1] == _WORKER else run_job(sys.argv[1:]))
    except OSError as error:
        sys.exit(f"error on {socket.gethostname()}: {error}")
