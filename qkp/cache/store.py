"""Bytes kept on disk under a key. Whatever goes wrong, an entry is merely missing."""

import hashlib
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

_CHECKSUM_BYTES = 32
_LONGEST_WAIT = 120.0  # seconds: no kernel compiles for so long, so the lock's holder is stuck
_POLL_SECONDS = 0.05


def load(key: str) -> bytes | None:
    with suppress(OSError):
        if (file := _file(key)).is_file():
            content = file.read_bytes()
            checksum, value = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            return value if checksum == _checksum(key, value) else None
    return None


def store(key: str, value: bytes) -> None:
    """A reader that meets half an entry finds the checksum wrong, so writing needs no care."""
    with suppress(OSError):
        file = _file(key)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)
        file.write_bytes(_checksum(key, value) + value)


@contextmanager
def locked(key: str) -> Iterator[None]:
    """Wait until no other process works on `key`, where the system has locks."""
    with ExitStack() as held:
        with suppress(OSError, ImportError):
            import fcntl

            lock = os.open(_file(key).with_suffix(".lock"), os.O_RDWR | os.O_CREAT, 0o666)
            held.callback(os.close, lock)
            give_up = time.monotonic() + _LONGEST_WAIT
            while time.monotonic() < give_up:
                with suppress(BlockingIOError, PermissionError):
                    fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(_POLL_SECONDS)
        yield


@cache
def cache_root() -> Path:
    """A folder that this user can write to. Raises `OSError` if there is none at all."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), home_cache]):
        with suppress(OSError):
            (folder := Path(base, "qkp-kernels").absolute()).mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"qkp-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()  # entries are run as code, so nobody else may have put them there
        if found.st_uid == os.getuid() and not found.st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="qkp-kernels-"))


def _file(key: str) -> Path:
    return cache_root() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.nbc"


def _checksum(key: str, value: bytes) -> bytes:
    return hashlib.sha256(key.encode() + value).digest()
