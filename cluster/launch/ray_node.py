"""One Ray node as one process tree, so that it can be ended without `ray stop`.

`ray stop` ends every Ray that it can see, other sweeps on the same machine included.
"""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from cluster.environment import QUIET_ENVIRONMENT, START_ATTEMPTS

_RETRYING = "QKP_RETRYING_START"
_START_SECONDS = 300
_STOP_SECONDS = 5
# The system picks each of these ports, so that nodes can share a machine.
_FREE_PORTS = [
    "--min-worker-port=0",
    "--max-worker-port=0",
    "--dashboard-agent-listen-port=0",
]


def start_node(
    flags: Sequence[str], environment: Mapping[str, str], temp_dir: Path, log: Path
) -> tuple[psutil.Popen, str]:
    """Run `ray start FLAGS` until it is up. Returns its process and the cluster's address."""
    for _ in range(START_ATTEMPTS - 1):
        with suppress(ChildProcessError):
            return _try_start(flags, environment, temp_dir, log)
        environment = {**environment, _RETRYING: "1"}
    return _try_start(flags, environment, temp_dir, log)


def _try_start(
    flags: Sequence[str], environment: Mapping[str, str], temp_dir: Path, log: Path
) -> tuple[psutil.Popen, str]:
    announcement = address_file(temp_dir)
    announcement.unlink(missing_ok=True)
    command = [sys.executable, "-P", "-m", "ray.scripts.scripts", "start", "--block"]
    with log.open("w") as output:
        node = psutil.Popen(
            [*command, f"--temp-dir={temp_dir}", *_FREE_PORTS, *flags],
            env={
                **os.environ,
                **QUIET_ENVIRONMENT,
                "RAY_AUTH_MODE": "token",
                "RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S": "0",
                "RAY_START_HOOK": f"{__name__}.set_ports",
                **environment,
            },
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    give_up = time.monotonic() + _START_SECONDS
    try:
        while not (announcement.exists() and (address := announcement.read_text())):
            if node.poll() is not None or time.monotonic() > give_up:
                logs = [log, *temp_dir.glob("session_latest/logs/raylet.err")]
                ends = "\n".join(each.read_text(errors="replace")[-1000:] for each in logs)
                raise ChildProcessError(f"Ray did not start:\n{ends}")
            time.sleep(0.1)
    except BaseException:
        stop_tree(node)
        raise
    return node, address


def set_ports(parameters: Any, head: bool) -> None:
    """Called by `ray start`, which has no flag to drop the client server and its fixed port."""
    parameters.ray_client_server_port = None
    if _RETRYING in os.environ:
        from cluster.ray_internals import bear_with_slow_agents

        bear_with_slow_agents()


def stop_tree(root: psutil.Process) -> None:
    """End a process and its descendants, by force after a few seconds."""
    with suppress(psutil.NoSuchProcess):
        family = [root, *root.children(recursive=True)]
        root.terminate()
        psutil.wait_procs([root], _STOP_SECONDS)
        family += _session(root.pid)  # those whose parent ended first, or that were born since
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        psutil.wait_procs(family, _STOP_SECONDS)


def _session(leader: int) -> list[psutil.Process]:
    members = []
    for process in psutil.process_iter():
        with suppress(OSError):
            if os.getsid(process.pid) == leader:
                members.append(process)
    return members


def address_file(temp_dir: Path) -> Path:
    """Where Ray writes the cluster's address once a node is up, and `ray.init` looks for it."""
    return temp_dir / "ray_current_cluster"
