"""The one place that loads, unpacks and decodes users' files."""

import codecs
import gzip
import io
import re
import zipfile
from pathlib import Path

from qkp.io.advice import advice
from qkp.io.faults import MAX_BYTES, FilePath, blaming, check_limit, remark, unpacking
from qkp.problem import InputError

_MARKS = {  # UTF-32 comes first, because its mark starts like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages look like as Windows-1252: words without a plain letter, signs inside
# words, and bytes that it does not define.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[a-z][\xa1-\xac\xb9-\xbf][a-z]|[\x81\x8d\x8f\x90\x9d]")


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The file's text with plain newlines, whatever its encoding, and unpacked if it is gzipped."""
    with blaming(path):
        return decode(read_bytes(path), encoding)


def read_bytes(path: FilePath) -> bytes:
    try:
        check_limit(Path(path).stat().st_size, MAX_BYTES, "bytes")
        with Path(path).open("rb") as file:
            data = _at_most_the_limit(file)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    with unpacking("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
        # Seeking unpacks without keeping anything, so a bomb costs no memory.
        if packed.seek(MAX_BYTES + 1) > MAX_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_BYTES:,} bytes")
        packed.rewind()
        return packed.read()


def open_archive(data: bytes, limit: int = MAX_BYTES) -> zipfile.ZipFile:
    """Checking the declared sizes is enough: a deflated member is never read past its own."""
    with unpacking("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    check_limit(sum(member.file_size for member in members), limit, "unpacked bytes")
    if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("the archive is compressed in another way than NumPy and Excel do it")
    return archive


def decode(data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark decides, then `encoding`, then UTF-8 if valid, then Windows-1252."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if not encoding and b"\0" in data:
        raise _not_text(_line_at(data, data.index(0)))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _partly_utf8(data):
            place = f"line {_line_at(data, error.start)}"
            raise InputError(f"{place}: not valid {encoding or 'utf-8'}. {_remedy()}") from None
        text = _western(data)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}: try cp1250 or cp1251") from None
    if "\0" in text:
        raise _not_text(text.count("\n", 0, text.index("\0")) + 1)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").removesuffix("\x1a")  # DOS ended files with Ctrl-Z


def _at_most_the_limit(file: io.BufferedReader) -> bytes:
    data = io.BytesIO()
    while block := file.read(2**20):
        data.write(block)
        check_limit(data.tell(), MAX_BYTES, "bytes")
    return data.getvalue()


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte zero."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) <= min(len(data), 400) // 8 + 4 * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(data: bytes) -> str:
    if doubt := _NOT_WESTERN.search(data):
        raise InputError(
            f"line {_line_at(data, doubt.start())}: the encoding is neither UTF-8 nor "
            f"Windows-1252. {_remedy()}"
        )
    hint = advice("encoding", ". If names look wrong, give {}")
    remark(f"not UTF-8, so read as Windows-1252{hint}")
    return data.decode("cp1252")


def _remedy() -> str:
    other = advice("encoding", ", or name its code page, such as cp1251, with {}")
    return f"Save the file as UTF-8{other}"


def _partly_utf8(data: bytes) -> bool:
    """Whether it is UTF-8 with some damage: other encodings seldom make valid sequences."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - damaged >= damaged


def _not_text(line: int) -> InputError:
    return InputError(f"line {line}: a NUL byte. The file is damaged, or in a binary format")


def _line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1
