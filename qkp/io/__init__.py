"""Instances and solutions on disk: one module per format, over shared text and number handling."""

from qkp.io.faults import FileNote, FilePath, check_limit, note, quote
from qkp.io.formats import load
from qkp.io.lines import Contents
from qkp.io.numerals import Notation
from qkp.io.reading import instances_of, only, read, read_all
from qkp.io.saving import check_target, save, suffix
from qkp.io.solutions import Solution, read_solutions
from qkp.io.text import read_text
from qkp.io.writing import WRITABLE, chosen_format, write

__all__ = [
    "WRITABLE",
    "Contents",
    "FileNote",
    "FilePath",
    "Notation",
    "Solution",
    "check_limit",
    "check_target",
    "chosen_format",
    "instances_of",
    "load",
    "note",
    "only",
    "quote",
    "read",
    "read_all",
    "read_solutions",
    "read_text",
    "save",
    "suffix",
    "write",
]
