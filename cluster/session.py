"""Joins a running Ray cluster, or embeds a private one on loopback."""

import os
import secrets
import shutil
import signal
import socket
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from cluster.environment import QUIET_ENVIRONMENT, START_ATTEMPTS, USER_HOME, private_home
from qkp.problem import InputError, handling

_CONNECT_SECONDS = _STOP_SECONDS = 5
_LONGEST_TEMP_PATH = 24  # Ray adds some 80 characters, and a socket's path may have 107


def find_cluster(address: str | None) -> str | None:
    """The address to join, or ``None`` to embed Ray. Checks that something answers there."""
    address = address or os.environ.get("RAY_ADDRESS") or None
    if address == "local":
        return None
    if address in (None, "auto"):
        running = _started_on_this_machine()
        if address and not running:
            raise InputError("no Ray cluster is running on this machine: give --address HOST:PORT")
        return running
    assert address is not None
    if address.startswith("http"):
        raise InputError(
            f"{address} is Ray's dashboard: give the head as HOST:PORT, often port 6379"
        )
    if problem := _unreachable(address):
        raise InputError(f"no Ray cluster answers at {address}: {problem}")
    return address


@contextmanager
def ray_session(address: str | None) -> Iterator[None]:
    """Be Ray's driver. `address` comes from `find_cluster`."""
    with ExitStack() as stack:
        stack.enter_context(_environment(QUIET_ENVIRONMENT))
        if address is None:
            _embed(stack)
        else:
            _join(stack, address)
        yield


def _embed(stack: ExitStack) -> None:
    constants = sys.modules.get("ray._private.ray_constants")
    if constants is not None and constants.ENABLE_RAY_CLUSTER:
        raise InputError(
            "Ray is already imported and would listen beyond loopback: "
            "set RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 before importing it, or give an address"
        )
    short = None if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    folder = Path(tempfile.mkdtemp(prefix="qkp", dir=short))
    # Ray reads the token once per process, so a second session must not draw another.
    os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
    stack.enter_context(
        _environment({"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_AUTH_MODE": "token"})
    )
    homes = {USER_HOME: str(Path.home()), "HOME": str(private_home(folder))}
    # The private home may go only once the head has: without it, a head would probe.
    stack.callback(shutil.rmtree, folder, ignore_errors=True)
    stack.callback(_stop_embedded, folder)

    from cluster.ray_internals import bear_with_slow_agents, init

    resources = {"num_cpus": _usable_cores(), "num_gpus": 0}
    for attempt in range(1, START_ATTEMPTS + 1):
        try:
            with _stops_held(), _environment(homes):
                return init("local", include_dashboard=False, _temp_dir=str(folder), **resources)
        except Exception as error:  # Ray raises a bare one when its node is late
            cause = " ".join(str(error).split())
        _stop_embedded(folder)
        if attempt == 1:
            print("Ray did not come up. Trying again, with more patience", file=sys.stderr)
            stack.callback(bear_with_slow_agents())
    raise ChildProcessError(f"Ray did not start in {START_ATTEMPTS} attempts: {cause}")


def _stop_embedded(folder: Path) -> None:
    import psutil
    import ray

    with _stops_held():
        ray.shutdown(wait_for_processes=True)
        # Ray forgets the processes of a start that failed. Each has the private folder in a flag.
        left = []
        for process in psutil.process_iter(["cmdline"]):
            if any(f"dir={folder}" in word for word in process.info["cmdline"] or ()):
                with suppress(psutil.Error):
                    process.kill()
                    left.append(process)
        psutil.wait_procs(left, _STOP_SECONDS)


def _join(stack: ExitStack, address: str) -> None:
    if address.startswith("127.") and address == _started_on_this_machine():
        # Ray would try this machine's LAN address instead, where that cluster does not listen.
        stack.enter_context(_environment({"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}))
    import ray
    from ray.exceptions import AuthenticationError

    from cluster.ray_internals import init

    stack.callback(ray.shutdown)
    try:
        with handling(signal.getsignal(signal.SIGTERM), signal.SIGTERM):  # Ray sets its own
            init(address)
    except AuthenticationError:
        raise InputError(
            f"the cluster at {address} needs its token: "
            "put it in ~/.ray/auth_token or in RAY_AUTH_TOKEN"
        ) from None
    except (ConnectionError, RuntimeError, ValueError) as error:
        raise InputError(f"cannot join {address}: {' '.join(str(error).split())}") from None


@contextmanager
def _stops_held() -> Iterator[None]:
    """Ctrl-C and SIGTERM wait until the block ends, since half a Ray cannot be shut down."""
    caught: list[int] = []
    with handling(lambda number, _: caught.append(number), signal.SIGINT, signal.SIGTERM):
        yield
    if caught:
        signal.raise_signal(caught[0])


def _usable_cores() -> int | None:
    """Ray counts a container's quota but not an affinity mask, as `taskset` and Slurm set."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    return None if allowed == os.cpu_count() else allowed


def _started_on_this_machine() -> str | None:
    """The address that `ray start` left behind, unless that cluster has died since."""
    base = os.environ.get("RAY_TMPDIR") or (sys.platform == "linux" and os.environ.get("TMPDIR"))
    with suppress(OSError):
        address = Path(base or "/tmp", "ray", "ray_current_cluster").read_text().strip()
        return None if _unreachable(address) else address
    return None


def _unreachable(address: str) -> str | None:
    """Ray would retry for minutes, so knock first."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        if not parts.hostname or not parts.port:
            return "write it as HOST:PORT"
        socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()
    except (OSError, ValueError) as error:
        return str(error)
    return None


@contextmanager
def _environment(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
