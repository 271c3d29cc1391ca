"""What every Ray that we start is given: settings that keep it from calling anyone, and ports."""

import socket
from contextlib import ExitStack
from pathlib import Path

QUIET_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # A head posts once even to say that statistics are off.
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "MLFLOW_DISABLE_TELEMETRY": "true",
}
USER_HOME = "QKP_USER_HOME"  # where runs find solver licences when Ray has a private home
START_ATTEMPTS = 3
_AGENT_PORTS = (
    "metrics_agent_port",
    "metrics_export_port",
    "dashboard_agent_listen_port",
    "runtime_env_agent_port",
)


def agent_ports() -> dict[str, int]:
    """Free ports for a node's agents, by the names of Ray's parameters.

    A node whose agents pick their own waits 15 s to hear which, and then dies: a busy host or a
    cold disk misses that. Given these it need not wait. But another program may take one first,
    so they are for a second attempt.
    """
    with ExitStack() as held:
        probes = {name: held.enter_context(socket.socket()) for name in _AGENT_PORTS}
        for probe in probes.values():
            probe.bind(("127.0.0.1", 0))
        return {name: probe.getsockname()[1] for name, probe in probes.items()}


def private_home(folder: Path) -> Path:
    """A HOME for a Ray head. Without this file in its home, a head probes cloud metadata hosts."""
    home = folder / "home"
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    return home
