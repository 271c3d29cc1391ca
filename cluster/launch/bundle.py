"""Packs the running code and its libraries' versions into one file that installs them on a node."""

import io
import re
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from tracking import DISTRIBUTION, this_machine

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("qkp", "tracking", "cluster", "sweeps")
_WHEEL = "Wheel-Version: 1.0\nGenerator: qkp\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def build_installer() -> bytes:
    """A zip application, which any Python runs: see `install.py`."""
    stem = f"qkp_suite-{metadata.version(DISTRIBUTION)}"
    return _zip(
        {
            "__main__.py": Path(__file__).with_name("install.py").read_bytes(),
            "constraints.txt": installed_versions().encode(),
            f"{stem}-py3-none-any.whl": _wheel(f"{stem}.dist-info"),
        }
    )


def installed_versions() -> str:
    """This environment as pip constraints, which bind only the libraries that a node needs."""
    versions: dict[str, str] = {}
    for library in metadata.distributions():  # in import order, so the first of a name counts
        if library.name:
            versions.setdefault(re.sub(r"[-_.]+", "-", library.name).lower(), library.version)
    del versions[DISTRIBUTION]
    return "".join(f"{name}=={version}\n" for name, version in sorted(versions.items()))


def _wheel(info: str) -> bytes:
    """A wheel of the code as it lies on disk, be that a checkout or an installed wheel."""
    project = metadata.distribution(DISTRIBUTION)
    files = {path.relative_to(_ROOT).as_posix(): path.read_bytes() for path in _source_files()}
    files["qkp/_commit.txt"] = this_machine().commit.encode()
    for name in ("METADATA", "entry_points.txt"):
        files[f"{info}/{name}"] = (project.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = _WHEEL.encode()
    record = f"{info}/RECORD"
    files[record] = "".join(f'"{name}",,\n' for name in [*files, record]).encode()
    return _zip(files)


def _source_files() -> Iterator[Path]:
    for package in _PACKAGES:
        for path in sorted((_ROOT / package).rglob("*")):
            if path.is_file() and path.parent.name != "__pycache__":
                yield path


def _zip(files: dict[str, bytes]) -> bytes:
    """Undated, so that the same files give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
