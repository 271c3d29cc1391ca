"""Starting Ray on SSH hosts and in Slurm allocations, and the files that describe those."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
