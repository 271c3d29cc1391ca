"""NumPy's NPZ, with the same arrays as the JSON format. Nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from qkp.io import matrix
from qkp.io.faults import MAX_BYTES, MAX_ITEMS, check_limit, unpacking
from qkp.io.lines import Contents
from qkp.problem import InputError, Instance, Number


def open_archive(data: bytes, limit: int = MAX_BYTES) -> zipfile.ZipFile:
    """Checking the declared sizes is enough: a deflated member is never read past its own."""
    with unpacking("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    check_limit(sum(member.file_size for member in members), limit, "unpacked bytes")
    if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("the archive is compressed in another way than NumPy and Excel do it")
    return archive


def parse(data: bytes) -> Contents:
    with open_archive(data) as archive:
        members = [(each.filename.removesuffix(".npy"), each) for each in archive.infolist()]
        matrix.check_keys([key for key, _ in members])
        arrays = {
            key: _array(archive, member, key)
            for key, member in members
            if key not in matrix.REMARKS
        }
    with unpacking("array of names"):
        names = arrays.pop("names").tolist() if "names" in arrays else None
    return matrix.from_arrays(arrays, names)


def render(instance: Instance, capacities: Sequence[Number]) -> bytes:
    arrays = matrix.to_arrays(instance, capacities)
    if np.asarray(arrays["capacity"]).ravel().tolist() != list(capacities) or (
        max(capacities) >= 2**64
    ):
        raise InputError("NPZ cannot hold so large a capacity exactly: write JSON instead")
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo, key: str) -> NDArray[Any]:
    """Compares the array's header with its real size first, since NumPy allocates on trust."""
    with unpacking(f"array {key!r}"), archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(f"{key} holds pickled objects, which are never loaded")
        if dtype.kind not in ("U" if key == "names" else "biuf") or not dtype.itemsize > 0:
            raise InputError(f"{key} cannot be an array of {dtype.name}")
        if key in ("names", "capacity"):
            check_limit(math.prod(shape), MAX_ITEMS, f"entries in {key}")
        if math.prod(shape) * dtype.itemsize != member.file_size - file.tell():
            raise InputError(f"{key} claims the shape {shape}, which does not match its size")
        file.seek(0)
        array: NDArray[Any] = npy.read_array(file, allow_pickle=False)
    return array.astype(np.float64) if dtype.kind == "f" and dtype.itemsize > 8 else array
