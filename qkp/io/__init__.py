"""Instances and solutions on disk: one module per format, over shared text and number handling."""

from qkp.io.advice import advice, offering
from qkp.io.detection import format_modules
from qkp.io.faults import FileNote, FilePath, check_limit, note, quote
from qkp.io.numerals import CellNotation, Notation
from qkp.io.read_options import ReadOptions
from qkp.io.reading import instances_of, load, only, read, read_all
from qkp.io.saving import check_target, save, suffix
from qkp.io.solutions import Solution, read_solutions
from qkp.io.source import Contents
from qkp.io.text import read_text
from qkp.io.writing import chosen_format, writable, write

__all__ = [
    "CellNotation",
    "Contents",
    "FileNote",
    "FilePath",
    "Notation",
    "ReadOptions",
    "Solution",
    "advice",
    "check_limit",
    "check_target",
    "chosen_format",
    "format_modules",
    "instances_of",
    "load",
    "note",
    "offering",
    "only",
    "quote",
    "read",
    "read_all",
    "read_solutions",
    "read_text",
    "save",
    "suffix",
    "writable",
    "write",
]
