"""Describes this machine and its software."""

import hashlib
import json
import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from tracking.record import Machine

DISTRIBUTION = "qkp-suite"
_ROOT = Path(__file__).parent.parent
_PACKAGES = ("qkp", "tracking", "cluster", "sweeps")
PACKAGE_FOLDERS = [_ROOT / package for package in _PACKAGES]
_LIBRARIES = ("numpy", "scipy", "numba", "pyomo", "cplex", "pyscipopt", "highspy", "ray", "mlflow")
_EXTRAS = ("gurobipy", "ortools", "dimod", "dwave-samplers")  # recorded where they are installed
_DRIVER_ONLY = {"mlflow"}


@cache
def this_machine() -> Machine:
    versions = {"python": platform.python_version(), "qkp": _version(DISTRIBUTION)}
    versions |= {name: _version(name) for name in _LIBRARIES}
    versions |= {name: found for name in _EXTRAS if (found := _version(name)) != "missing"}
    return Machine(
        node=platform.node(),
        cpu=_cpu_model(),
        cores=os.cpu_count() or 1,
        system=f"{platform.system()} {platform.release()} {platform.machine()}",
        commit=_commit(),
        code=_code_digest(),
        versions=versions,
    )


def software_differences(ours: Machine, theirs: Machine) -> list[str]:
    """What could make a run on `theirs` differ from the same run on `ours`."""
    compared = [("code", ours.code, theirs.code)] + [
        (name, version, theirs.versions.get(name, "missing"))
        for name, version in ours.versions.items()
        if name not in _DRIVER_ONLY and (name in theirs.versions or name not in _EXTRAS)
    ]
    return [f"{name} {found}, not {wanted}" for name, wanted, found in compared if found != wanted]


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "missing"


def _cpu_model() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _code_digest() -> str:
    content = hashlib.sha256()
    for folder in PACKAGE_FOLDERS:
        for path in sorted(folder.rglob("*.py")):
            content.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return content.hexdigest()[:16]


def _commit() -> str:
    """From the checkout, or else from whatever installed this copy."""
    with suppress(OSError, subprocess.SubprocessError):
        if (_ROOT / ".git").exists():
            changed = _git("status", "--porcelain", "--", *_PACKAGES)
            return _git("rev-parse", "HEAD") + ("+dirty" if changed else "")
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = metadata.distribution(DISTRIBUTION).read_text("direct_url.json") or "{}"
        return str(json.loads(origin)["vcs_info"]["commit_id"])
    with suppress(OSError):
        return (_ROOT / "qkp" / "_commit.txt").read_text().strip()
    return os.environ.get("QKP_COMMIT", "")


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(_ROOT), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=10)
    return done.stdout.strip()
