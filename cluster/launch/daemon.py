"""Stands in front of `ray start FLAGS` and `ray stop` in a cluster file.

A start replaces the node that an earlier one left on this host, and a stop ends only that node.
"""

import os
import socket
import sys
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import psutil

from cluster.launch.ray_node import address_file, start_node, stop_tree

_TEMP_DIR = Path(os.environ.get("RAY_TMPDIR") or os.environ.get("TMPDIR") or "/tmp") / "ray"


def start(flags: list[str]) -> None:
    stop()
    ip = os.environ["QKP_NODE_IP"]
    environment = {
        "RAY_enable_autoscaler_v2": "0",  # version 2 silently leaves fixed hosts out
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0" if ip_address(ip).is_loopback else "1",
    }
    if "--head" in flags and not (Path.home() / "ray_bootstrap_config.yaml").exists():
        raise FileNotFoundError("start the head with `ray up`, or it would probe cloud metadata")
    flags = [f"--node-ip-address={ip}", *flags]
    node, address = start_node(flags, environment, _TEMP_DIR, _own_file("log"))
    _own_file("pid").write_text(_identity(node))
    print(f"Ray is up on {socket.gethostname()}. The cluster's address is {address}.")


def stop() -> None:
    record = _own_file("pid")
    if not record.exists():
        return
    identity = record.read_text()
    with suppress(psutil.NoSuchProcess):
        node = psutil.Process(int(identity.split()[0]))
        if _identity(node) == identity:
            stop_tree(node)
    address_file(_TEMP_DIR).unlink(missing_ok=True)
    record.unlink()


def _identity(process: psutil.Process) -> str:
    """Tells a process from a later one with the same id. Setting the clock does not change it."""
    return f"{process.pid} {process.create_time() - psutil.boot_time():.2f}"


def _own_file(kind: str) -> Path:
    folder = Path.home() / ".qkp"
    folder.mkdir(exist_ok=True)
    return folder / f"ray-{socket.gethostname()}.{kind}"  # hosts may share one home


if __name__ == "__main__":
    try:
        match sys.argv[1:]:
            case ["ray", "start", *start_flags]:
                start(start_flags)
            case ["ray", "stop"]:
                stop()
            case _:
                sys.exit("expected `ray start FLAGS` or `ray stop`")
    except OSError as error:
        sys.exit(f"error on {socket.gethostname()}: {error}")
