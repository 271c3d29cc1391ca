"""Tells the formats apart by content, and hands a file to its parser."""

from qkp.io import edges, json_format, npz, sheets, standard, tables
from qkp.io.faults import FilePath, blaming, note
from qkp.io.headers import Table, item_columns, pair_columns
from qkp.io.lines import Contents
from qkp.io.saving import suffix
from qkp.io.text import decode, read_bytes
from qkp.problem import InputError, unknown

FORMATS = ("standard", "edges", "json", "npz", "csv", "xlsx")
_TEXT_PARSERS = {"standard": standard.parse, "edges": edges.parse, "json": json_format.parse}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load(
    path: FilePath, format: str | None, pairs: FilePath | None, encoding: str | None
) -> tuple[str, Contents]:
    """The file's format and what it holds."""
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    with blaming(path):
        data, text = read_bytes(path), ""
        format = format or _binary_format(data)
        if format not in ("npz", "xlsx"):
            text, data = decode(data, path, encoding), b""
            format = format or _text_format(text, path)
        if format in ("csv", "xlsx"):
            return format, _tables(path, text if format == "csv" else data, pairs, encoding)
        if pairs is not None:
            raise InputError(f"--pairs goes with a table of items, but the format here is {format}")
        return format, npz.parse(data) if format == "npz" else _TEXT_PARSERS[format](text)


def _binary_format(data: bytes) -> str | None:
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old or password-protected workbook: save it as plain xlsx")
    if not data.startswith(_ZIP):
        return None
    with npz.open_archive(data) as archive:
        members = archive.namelist()
    if "[Content_Types].xml" in members:
        return "xlsx"
    if any(member.endswith(".npy") for member in members):
        return "npz"
    raise InputError("this zip archive is neither NPZ nor xlsx: unpack it, or save it as xlsx")


def _text_format(text: str, path: FilePath) -> str:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if text[:4096].lstrip().startswith("{"):
        return "json"
    if edges.find_header(text):
        return "edges"
    if suffix(path) == "json" and "{" in text:
        return "json"  # for its message about what stands in front of the object
    if sheets.find_separator(text, item_columns):
        return "csv"
    if sheets.find_separator(text, pair_columns):
        raise InputError("line 1: no 'weight' column. If these are pairs, give them with --pairs")
    if standard.find_header(text):
        return "standard"
    if suffix(path) in ("csv", "tsv"):
        return "csv"  # for its message about the header
    raise InputError(
        "line 1: unknown format. Expected n on a line of its own (standard), 'n m int' or "
        "'n m float' (edges), a header with name and weight (csv), JSON, NPZ or xlsx"
    )


def _tables(
    path: FilePath, content: str | bytes, pairs: FilePath | None, encoding: str | None
) -> Contents:
    links = None
    if isinstance(content, str):
        items = tables.from_csv(content, "items")
    else:
        workbook = sheets.from_workbook(content)
        items = tables.from_workbook(workbook, "items")
        if pairs is None and len(workbook) > 1:
            links = tables.from_workbook(workbook, "pairs")
    if pairs is not None:
        links = _pairs_file(pairs, encoding)
    contents = tables.combine(items, path, links, pairs or path)
    if links is None or not links.rows:
        note(pairs or path, "no pairs were given, so only the items' own profits count")
    return contents


def _pairs_file(path: FilePath, encoding: str | None) -> Table:
    with blaming(path):
        data = read_bytes(path)
        if _binary_format(data) == "xlsx":
            return tables.from_workbook(sheets.from_workbook(data), "pairs")
        return tables.from_csv(decode(data, path, encoding), "pairs")
