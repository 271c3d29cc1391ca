"""The manual and the examples work as printed."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import qkp
import sweeps
from tests.sweeps.harness import Command, assert_each_run_once

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_every_example_command_runs(tmp_path):
    folder = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for line in re.findall(r"^\$ (.*)", (folder / "README.md").read_text(), re.MULTILINE):
        printed = Command(*shlex.split(line), cwd=folder, PATH=path).ends_with(0).out
        assert printed or line.startswith("qkp generate"), line  # which only writes its file
    assert_each_run_once(folder / "results" / "my_sweep", 40)


def test_the_python_page_runs(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text()
    (tmp_path / "page.py").write_text(
        "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    )
    Command(sys.executable, "page.py", cwd=tmp_path).ends_with(0)
    assert_each_run_once(tmp_path / "results" / "sizes", 12)


@pytest.mark.parametrize("package", [qkp, sweeps])
def test_every_public_name_loads_and_is_documented(package):
    page = (ROOT / "docs" / "python.md").read_text()
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert f"{package.__name__}.{name}" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
