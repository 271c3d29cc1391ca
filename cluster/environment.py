"""What every Ray that we start is given, so that neither it nor MLflow calls anyone."""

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


def private_home(folder: Path) -> Path:
    """A HOME for a Ray head. Without this file in its home, a head probes cloud metadata hosts."""
    home = folder / "home"
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    return home
