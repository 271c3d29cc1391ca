"""What this process has to work with: memory, and the packages that only some features need."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qkp.problem.errors import InputError
from qkp.problem.limits import Limits

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
_ASSUMED_MEMORY = 4 * 2**30  # where the system does not say
# Where the controller is mounted, its limit, its use, and the part of that use which can be freed.
_VERSION_2 = "", "memory.max", "memory.current", "inactive_file"
_VERSION_1 = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"


@contextmanager
def needing(what: str, extra: str | None = None) -> Iterator[None]:
    """Turn a failed import into advice on what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise not_installed(what, error, extra) from None


def not_installed(what: str, error: ModuleNotFoundError, extra: str | None = None) -> InputError:
    package, target = (error.name or "").partition(".")[0], f'".[{extra}]"' if extra else "."
    return InputError(
        f"{what} needs the package {package}, which is not installed: "
        f"run `pip install {target}` in a checkout of qkp-suite"
    )


def available_memory(limits: Limits | None = None) -> int:
    """The bytes that a run may use: the least of its own limit, the job's and the machine's."""
    own = [limits.memory] if limits and limits.memory else []
    return max(min(_machine(), *own, *_cgroups(), *_slurm(), 2**62), 0)


def _machine() -> int:
    with suppress(OSError, KeyError):
        return _table(_PROC / "meminfo")["MemAvailable:"] * 1024
    with suppress(ImportError):
        import psutil

        return int(psutil.virtual_memory().available)
    return _ASSUMED_MEMORY


def _cgroups() -> Iterator[int]:
    """What is left under each limit from this process's control group up to the root."""
    lines = []
    with suppress(OSError):
        lines = (_PROC / "self/cgroup").read_text().splitlines()
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, used, cache = _VERSION_1 if controllers else _VERSION_2
        inner = Path(group.lstrip("/"))
        for folder in (_CGROUPS / mount / each for each in (inner, *inner.parents)):
            with suppress(OSError, ValueError):  # "max" means no limit
                left = int((folder / limit).read_text())
                with suppress(OSError):
                    left -= int((folder / used).read_text())
                    left += _table(folder / "memory.stat").get(cache, 0)
                yield left


def _slurm() -> Iterator[int]:
    """A job's share, for Slurm can also enforce it by watching rather than by a control group."""
    with suppress(KeyError, ValueError):
        if mebibytes := int(os.environ["SLURM_MEM_PER_NODE"]):
            yield mebibytes * 2**20
    with suppress(KeyError, ValueError):
        cores = int(os.environ.get("SLURM_CPUS_ON_NODE", "1"))
        if mebibytes := int(os.environ["SLURM_MEM_PER_CPU"]) * cores:
            yield mebibytes * 2**20


def _table(file: Path) -> dict[str, int]:
    return {key: int(value) for key, value, *_ in map(str.split, file.read_text().splitlines())}
