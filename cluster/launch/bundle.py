"""Packs the running code and its libraries' versions into one file that installs them on a node."""

import io
import shutil
import zipapp
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from distlib.wheel import Wheel
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tracking import DISTRIBUTION, PACKAGE_FOLDERS, this_machine


def build_installer() -> bytes:
    """A zip application, which any Python runs: see `install.py`."""
    content = io.BytesIO()
    with TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(Path(__file__).with_name("install.py"), folder / "__main__.py")
        versions = _installed_versions()
        pins = (f"{library}=={version}\n" for library, version in sorted(versions.items()))
        (folder / "constraints.txt").write_text("".join(pins))
        (folder / "extras.txt").write_text("\n".join(sorted(_extra_libraries() & versions.keys())))
        _build_wheel(folder)
        zipapp.create_archive(folder, content)
    return content.getvalue()


def _installed_versions() -> dict[str, str]:
    """This environment. As pip constraints they bind only the libraries that a node needs."""
    versions: dict[str, str] = {}
    for library in metadata.distributions():  # in import order, so the first of a name counts
        if library.name:
            versions.setdefault(canonicalize_name(library.name), library.version)
    del versions[DISTRIBUTION]
    return versions


def _extra_libraries() -> set[str]:
    """Those of every extra but the developers'. A node gets the ones that this machine has."""
    project = metadata.metadata(DISTRIBUTION)
    extras = set(project.get_all("Provides-Extra", [])) - {"dev"}
    return {
        canonicalize_name(each.name)
        for each in map(Requirement, project.get_all("Requires-Dist", []))
        if each.marker and any(each.marker.evaluate({"extra": extra}) for extra in extras)
    }


def _build_wheel(target: Path) -> None:
    """From the code as it lies on disk. An installed copy has no pyproject.toml to build from."""
    project = metadata.distribution(DISTRIBUTION)
    stem = f"qkp_suite-{project.version}"
    with TemporaryDirectory() as name:
        tree = Path(name)
        for package in PACKAGE_FOLDERS:  # dated now: a zip cannot hold a date before 1980
            caches = shutil.ignore_patterns("__pycache__")
            shutil.copytree(package, tree / package.name, False, caches, shutil.copyfile)
        (tree / "qkp" / "_commit.txt").write_text(this_machine().commit)
        (info := tree / f"{stem}.dist-info").mkdir()
        for file in ("METADATA", "entry_points.txt"):
            (info / file).write_bytes((project.read_text(file) or "").encode())
        wheel = Wheel(str(target / f"{stem}-py3-none-any.whl"))
        wheel.build({"purelib": name}, tags={"pyver": ["py3"]})
