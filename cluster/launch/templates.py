"""Fills in the launch files. Whatever the user typed stays text, in YAML and in the shell."""

import re
import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from string import Template

import yaml

from qkp.problem import InputError

# Both end up as arguments of ssh, so neither may begin with a dash.
_HOST = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,200}")
_USER = re.compile(r"[A-Za-z0-9_][A-Za-z0-9._@-]*")


class _Template(Template):
    delimiter = "%"  # the dollar belongs to the shell


def ssh_cluster_file(
    head: str, workers: Sequence[str], user: str, key: Path, python: str, cores: int | None
) -> str:
    for host, count in Counter([head, *workers]).items():
        if not _HOST.fullmatch(host):
            raise InputError(f"{host!r} is not a host name or an IPv4 address")
        if count > 1:
            raise InputError(f"the host {host} is named twice; the head also does runs")
    if not _USER.fullmatch(user):
        raise InputError(f"{user!r} is not a user name")
    key = key.expanduser().absolute()
    if not key.is_file():
        raise InputError(f"there is no SSH key at {key}")
    if key.suffix == ".pub":
        raise InputError(f"{key} is a public key; give the private one")
    values = {
        "name": f"qkp-{head}",
        "head": head,
        "workers": list(workers),
        "auth": {"ssh_user": user, "ssh_private_key": str(key)},
        "install": f"{_shell_path(python)} ~/.qkp/install.pyz",
    }
    fields = {name: _yaml(value) for name, value in values.items()}
    return _fill("ray_cluster.yaml", fields | {"cores": f" --num-cpus={cores}" if cores else ""})


def sbatch_script(qkp: Path) -> str:
    paths = {"python": sys.executable, "qkp": str(qkp.absolute())}
    return _fill("sweep.sbatch", {name: shlex.quote(path) for name, path in paths.items()})


def _fill(name: str, values: dict[str, str]) -> str:
    return _Template(Path(__file__).with_name(f"{name}.template").read_text()).substitute(values)


def _yaml(value: object) -> str:
    """One line with every string in quotes, so that a host named `no` or `1.10` stays a name."""
    return yaml.safe_dump(value, default_style='"', default_flow_style=True, width=10**9).strip()


def _shell_path(path: str) -> str:
    return f"~/{shlex.quote(path[2:])}" if path.startswith("~/") else shlex.quote(path)
