"""Reaches the head of an SSH cluster for its results. Ray need not be running there."""

import shlex
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import yaml

from cluster.launch.provider import Hosts
from cluster.launch.runners import SshRunner, relative_to_home
from qkp.problem import InputError

_ORIGIN = ".fetched-from"


def serve_ui(cluster_file: Path, root: str, port: int) -> int:
    """Run `qkp ui` on the head's loopback and forward it to ours, until interrupted."""
    script = shlex.join(["exec", "qkp", "ui", relative_to_home(root), "--port", str(port)])
    forward = ["-L", f"127.0.0.1:{port}:127.0.0.1:{port}", "-o", "ControlPath=none"]
    # With a terminal on the head, the server ends when the connection does.
    return subprocess.call(_connect(cluster_file).ssh_command(script, "-tt", *forward))


def fetch_results(cluster_file: Path, root: str, out: Path | None) -> Path:
    """Copy the head's results to `out`, which is new or an earlier copy of the same folder."""
    head = _connect(cluster_file)
    out = out or Path(f"results-{head.node_id}")
    origin = f"{head.ssh_user}@{head.node_id}:{root}\n"
    marker = out / _ORIGIN
    if (
        out.exists()
        and any(out.iterdir())
        and not (marker.exists() and marker.read_text() == origin)
    ):
        raise InputError(f"{out} holds other results; name a new folder with --out")
    script = shlex.join(["python", "-P", "-m", "cluster.launch.snapshot", relative_to_home(root)])
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=out.parent) as download:  # a broken transfer changes nothing
        if subprocess.call(head.ssh_command(script), stdin=subprocess.DEVNULL, stdout=download):
            raise ConnectionError(f"could not copy {origin.strip()}")
        download.seek(0)
        out.mkdir(exist_ok=True)
        marker.write_text(origin)
        for log in [*out.glob("*.db-wal"), *out.glob("*.db-shm")]:
            log.unlink()  # SQLite would replay it into the new database
        with tarfile.open(fileobj=download) as archive:
            _extract(archive, out)
    return out


def _extract(archive: tarfile.TarFile, out: Path) -> None:
    """Plain files inside `out`, and nothing else. Python has a filter for it only from 3.11.4."""
    for member in archive:
        target = out / member.name
        content = archive.extractfile(member) if member.isfile() else None
        if content is None or not target.resolve().is_relative_to(out.resolve()):
            raise ConnectionError(f"the head sent {member.name!r}, which is no result file")
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as copy:
            shutil.copyfileobj(content, copy)


def _connect(cluster_file: Path) -> SshRunner:
    try:
        config: Any = yaml.safe_load(cluster_file.read_bytes())
        name, provider, auth = config["cluster_name"], config["provider"], config.get("auth", {})
        head, _ = provider["head_ip"], provider["worker_ips"]
    except FileNotFoundError:
        raise InputError(f"there is no {cluster_file}; `qkp cluster init` writes one") from None
    except (yaml.YAMLError, KeyError, TypeError):
        raise InputError(f"{cluster_file} is not a file that `qkp cluster init` wrote") from None
    if "ssh_user" not in auth:
        raise InputError(f"{cluster_file} describes this machine: the results are here already")
    hosts = Hosts(provider, name)  # type: ignore[no-untyped-call]
    return SshRunner("", head, hosts, auth, name, subprocess, False)  # type: ignore[no-untyped-call]
