"""Two things that Ray has no argument for.

With `launch`'s provider and runners, this is why pyproject.toml takes one minor release of Ray,
which `qkp doctor` checks.
"""

import inspect
import logging
import socket
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import ray
from ray._private import services
from ray._raylet import persist_port  # type: ignore[attr-defined]
from ray.job_config import JobConfig

_AGENT_PORTS = (
    "metrics_agent_port",
    "metrics_export_port",
    "dashboard_agent_listen_port",
    "runtime_env_agent_port",
)


class _WithoutUsersFolders(JobConfig):
    """Ray puts the driver's current folder, and its script's, first on every worker's path. A file
    there named cluster.py or numpy.py would then be imported for ours. Runs need neither folder.
    """

    def _serialize(self) -> Any:
        self._py_driver_sys_path.clear()
        return super()._serialize()


def init(address: str, **options: Any) -> None:
    """`ray.init`, in silence and without the user's folders."""
    config = _WithoutUsersFolders()
    ray.init(
        address, job_config=config, logging_level=logging.ERROR, log_to_driver=False, **options
    )


def bear_with_slow_agents() -> Callable[[], None]:
    """Let the nodes that this process starts outlast slow agents. Returns what undoes that.

    A node waits 15 s for its agents to write down the ports that they chose, and then dies: a busy
    host or a cold disk misses that. So choose the ports and write them down for it. Another program
    may take one before its agent does, so this is for a second attempt.
    """
    start = services.start_raylet

    def start_with_ports(*arguments: Any, **options: Any) -> Any:
        given = inspect.signature(start).bind(*arguments, **options).arguments
        with ExitStack() as held:
            for name in _AGENT_PORTS:
                probe = held.enter_context(socket.create_server(("127.0.0.1", 0)))
                options[name] = probe.getsockname()[1]
                persist_port(given["session_dir"], given["node_id"], name, options[name])
        return start(*arguments, **options)

    services.start_raylet = start_with_ports
    return lambda: setattr(services, "start_raylet", start)
