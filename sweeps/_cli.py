"""The name by which users' copies of table1.py, and installed scripts, call the command line."""

from sweeps.cli import main

__all__ = ["main"]
