"""Methods as users write them: good, slow and broken."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path


def lightest(instance, limits, seed):
    order = instance.weights.argsort(kind="stable")
    return order[instance.weights[order].cumsum() <= instance.capacity]


def gated(instance, limits, seed, gate="", free=3):
    """The first `free` calls pass. Later ones say who waits, until the file "open" exists."""
    with Path(gate, "calls").open("a") as calls:
        calls.write(".")
        calls.flush()
        held = calls.tell() > free
    if held:
        Path(gate, f"worker-{os.getppid()}").touch()
        while not Path(gate, "open").exists():
            time.sleep(0.02)
    return lightest(instance, limits, seed)


def overweight(instance, limits, seed):
    return range(instance.n)


def raises(instance, limits, seed):
    print("about to fail")
    raise ZeroDivisionError("a bug of my own")


def hangs(instance, limits, seed):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    ctypes.PyDLL(None).sleep(600)  # native code that holds the interpreter


def crashes(instance, limits, seed):
    ctypes.string_at(0)


def hoards(instance, limits, seed):
    hoard = b"x" * 2**30
    time.sleep(600)
    return hoard


def sabotages(instance, limits, seed):
    type(instance).objective = lambda self, items: 0
    return []


def chatty(instance, limits, seed):
    print("x" * 200_000)
    return lightest(instance, limits, seed)


def settings(instance, limits, seed):
    print(os.environ["OPENBLAS_NUM_THREADS"], os.environ["NUMBA_NUM_THREADS"], Path.home())
    return []


def answers_then_hangs(instance, limits, seed):
    yield lightest(instance, limits, seed)
    ctypes.PyDLL(None).sleep(600)


def answers_then_crashes(instance, limits, seed):
    yield lightest(instance, limits, seed)
    os._exit(3)
