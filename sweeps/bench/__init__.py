"""The commands of `qkp bench`, one in each file. They want an otherwise idle machine."""

from sweeps.bench.constrained import constrained
from sweeps.bench.exact import exact
from sweeps.bench.hybrid import hybrid
from sweeps.bench.scale import scale
from sweeps.bench.table1 import table1

__all__ = ["constrained", "exact", "hybrid", "scale", "table1"]
