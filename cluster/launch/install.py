"""Installs the wheel and versions packed beside it into ~/.qkp/venv. Runs on a bare node.

It uses the standard library alone, in syntax old enough for an old Python to print its refusal.
"""

import fcntl
import hashlib
import socket
import subprocess
import sys
import tempfile
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)


def install(unpacked: Path, environment: Path) -> None:
    (wheel,) = unpacked.glob("*.whl")
    constraints, extras = unpacked / "constraints.txt", unpacked / "extras.txt"
    with zipfile.ZipFile(wheel) as files:  # its RECORD has every file's hash, and no date
        (record,) = (files.read(name) for name in files.namelist() if name.endswith("/RECORD"))
    wanted = f"{sys.version} {hashlib.sha256(record + constraints.read_bytes()).hexdigest()}"
    stamp = environment / "installed.txt"
    environment.mkdir(parents=True, exist_ok=True)
    with environment.with_suffix(".lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)  # nodes may share one home
        if stamp.exists() and stamp.read_text() == wanted:
            return
        stamp.write_text("")
        pip = prepare(environment)
        if any(environment.glob("lib/*/site-packages/qkp_suite-*")):
            run([*pip, "uninstall", "--yes", "qkp-suite"])  # takes deleted modules with it
        run([*pip, "install", "-c", str(constraints), "-r", str(extras), str(wheel)])
        stamp.write_text(wanted)


def prepare(environment: Path) -> "list[str]":
    """Make the virtual environment if need be, and return the pip command that fills it."""
    python = environment / "bin" / "python"
    same_python = python.exists() and python.resolve() == Path(sys.executable).resolve()
    venv.create(environment, symlinks=True, clear=not same_python)
    quiet = ["--quiet", "--disable-pip-version-check"]
    if find_spec("pip"):
        lent = [sys.executable, "-m", "pip", "--python", str(python), *quiet]
        if succeeds([*lent, "--version"]):  # pip 22.3 or later
            return lent
    if not succeeds([str(python), "-m", "ensurepip"]):
        fail(f"{sys.executable} has neither pip nor ensurepip. On Debian, install python3-venv.")
    return [str(python), "-m", "pip", *quiet]


def succeeds(command: "list[str]") -> bool:
    return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0


def run(command: "list[str]") -> None:
    if subprocess.call(command):
        fail("pip could not install the pinned versions. Its reason is above.")


def fail(reason: str) -> None:
    sys.exit(f"error on {socket.gethostname()}: {reason}")


if __name__ == "__main__":
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        fail(f"{sys.executable} is not 3.11 to 3.14. Name another with `qkp cluster init --python`")
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(sys.argv[0]) as packed:
        packed.extractall(folder)
        install(Path(folder), Path.home() / ".qkp" / "venv")
