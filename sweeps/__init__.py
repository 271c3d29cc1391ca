"""What to run and what it showed: sweep definitions, reports and the command line.

The names in ``__all__`` are the public interface. Modules that start with an underscore are not.
"""

from typing import TYPE_CHECKING

from qkp._lazy import lazy_names

if TYPE_CHECKING:
    from sweeps._definition import Sweep as Sweep
    from sweeps._driver import SweepResult as SweepResult
    from sweeps._driver import run_sweep as run_sweep
    from sweeps._loading import load_sweep as load_sweep

_HOMES = {
    "Sweep": "_definition",
    "SweepResult": "_driver",
    "load_sweep": "_loading",
    "run_sweep": "_driver",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
