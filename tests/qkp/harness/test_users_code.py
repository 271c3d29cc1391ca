"""A user's code behaves as plain Python, travels whole, and has an id that follows its meaning."""

import pickle
import shutil
import subprocess
import sys
import textwrap

import pytest

import qkp
from qkp.harness import plug_ins, resolve

INSTANCE = qkp.Instance.from_matrix([[5, 2, 0], [0, 3, 0], [0, 0, 1]], [1, 1, 1], 2)
PICK = "\ndef pick(instance, limits, seed):\n    return range({})\n"
# Each has a file with "COUNT = 1", which its method reaches in another way.
LAYOUTS = {
    "from": {"mine.py": "from util import COUNT" + PICK.format("COUNT"), "util.py": "COUNT = 1"},
    "late": {"mine.py": PICK.format("__import__('util').COUNT"), "util.py": "COUNT = 1"},
    "package": {
        "mine.py": "import lib.deep.sizes" + PICK.format("lib.deep.sizes.COUNT"),
        "lib/__init__.py": "",
        "lib/deep/sizes.py": "from ..base import COUNT",
        "lib/base.py": "COUNT = 1",
    },
    "facade": {
        "mine.py": "import lib" + PICK.format("lib.COUNT"),
        "lib/__init__.py": "from .sizes import COUNT\nfrom .other import UNUSED",
        "lib/sizes.py": "COUNT = 1",
        "lib/other.py": "UNUSED = 0",
    },
    "relative": {
        "my-code/mine.py": "from . import util" + PICK.format("util.COUNT"),
        "my-code/util.py": "COUNT = 1",
    },
    "path": {
        "mine.py": "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/far')\n"
        "import away" + PICK.format("away.COUNT"),
        "far/away.py": "COUNT = 1",
    },
    "our name": {
        "mine.py": "import cluster" + PICK.format("cluster.COUNT"),
        "cluster.py": "COUNT = 1",
    },
    "a library's name": {
        "random.py": "import random\nCOUNT = 1" + PICK.format("random.randint(COUNT, COUNT)")
    },
}


@pytest.fixture(autouse=True)
def own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())


def write(folder, files, old="", new=""):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text).replace(old, new))
    return f"{folder / next(iter(files))}:pick"


def python(program, *arguments, **options):
    command = [sys.executable, "-c", textwrap.dedent(program), *arguments]
    return subprocess.check_output(command, **options).decode().strip()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_counts_but_a_comment_or_a_move_does_not(tmp_path, layout):
    files, cluster = LAYOUTS[layout], sys.modules.get("cluster")
    spec = write(tmp_path / "here", files)
    code = resolve(spec).code
    assert qkp.solve(INSTANCE, spec).items == [0]
    write(tmp_path / "here", files, "COUNT = 1", "COUNT = 2")
    assert qkp.solve(INSTANCE, spec).items == [0, 1]
    assert resolve(spec).code != code
    shutil.rmtree(tmp_path / "here")
    moved = write(tmp_path / "there", files, "COUNT = 1", '"""Why."""\n\nCOUNT = (1)  # one')
    assert resolve(moved).code == code
    assert sys.modules.get("cluster") is cluster


def test_the_modules_travel_to_a_machine_that_lacks_them(tmp_path):
    methods = [resolve(write(tmp_path / name, files)) for name, files in LAYOUTS.items()]
    shutil.rmtree(tmp_path)
    program = """
        import pickle, sys, qkp.harness
        one = qkp.Instance.from_matrix([[1]], [1], 1)
        for method in 2 * pickle.load(sys.stdin.buffer):
            result = qkp.harness.run(one, method, qkp.Limits(), 0)
            print(result.message or result.items)
    """
    assert python(program, input=pickle.dumps(methods)).split("\n") == ["[0]"] * 2 * len(LAYOUTS)


def test_two_methods_each_keep_their_own_helper(tmp_path):
    one = write(tmp_path / "one", LAYOUTS["late"])
    two = write(tmp_path / "two", LAYOUTS["late"], "COUNT = 1", "COUNT = 2")
    assert [len(qkp.solve(INSTANCE, spec).items) for spec in (one, two, one)] == [1, 2, 1]


def test_a_file_may_do_what_any_module_may(tmp_path):
    source = """
        from __future__ import annotations
        import dataclasses, inspect, multiprocessing, pathlib, pickle

        @dataclasses.dataclass
        class Choice:
            item: int

        def choose(item):
            return Choice(item)

        def pick(instance, limits, seed):
            assert "Choice(item)" in inspect.getsource(choose)
            item = int(pathlib.Path(__file__).with_name("item.txt").read_text())
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return [pickle.loads(pickle.dumps(pool.apply(choose, [item]))).item]

        if __name__ == "__main__":
            raise SystemExit("run as a script")
    """
    result = qkp.solve(INSTANCE, write(tmp_path, {"plain.py": source, "item.txt": "2"}))
    assert (result.message, result.items) == ("", [2])


def test_a_function_from_a_notebook_travels_and_has_an_id_that_follows_its_meaning(tmp_path):
    (tmp_path / "offsets.py").write_text("OFFSET = 0")
    program = """
        import dataclasses, functools, pickle, sys, numba, numpy as np, qkp.harness, offsets
        @dataclasses.dataclass
        class Settings:
            count: int = 1
        @numba.njit
        def unused(): pass
        @functools.cache
        def count():
            return Settings().count + offsets.OFFSET if "a" in {"a", "b", "c"} else unused()
        def pick(instance, limits, seed):
            return qkp.Answer(np.arange(count()))
        method = qkp.harness.resolve(pick)
        open("method", "wb").write(pickle.dumps(method))
        print(method.code)
    """
    commented = program.replace("seed):", 'seed):  # one\n            """Why."""\n')
    edited = program.replace("int = 1", "int = 2")
    codes = [python(each, cwd=tmp_path) for each in (program, commented, edited)]
    assert codes[0] == codes[1] != codes[2]
    (tmp_path / "offsets.py").unlink()
    method = pickle.loads((tmp_path / "method").read_bytes())
    assert qkp.harness.run(INSTANCE, method, qkp.Limits(), 0).items == [0, 1]


def test_a_method_can_come_from_an_entry_point(tmp_path, request):
    (tmp_path / "plugged.py").write_text("def first(instance, limits, seed, k=1): return range(k)")
    (info := tmp_path / "plugged-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: plugged\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[qkp.methods]\nfirst = plugged:first\n")
    sys.path.append(str(tmp_path))
    plug_ins.cache_clear()
    request.addfinalizer(plug_ins.cache_clear)
    assert qkp.solve(INSTANCE, "first:k=2").objective == 10
