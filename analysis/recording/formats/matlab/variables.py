"""The numeric variables of a MATLAB file of level 4 or 5.

Not read with SciPy, which crashes the process on some damaged files, and unpacks without a bound.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.recording.limits import check_structure
from analysis.recording.text import printable

Variable = tuple[str, NDArray[Any]]

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_LEVEL_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _NUMERIC = 2, range(6, 16)
_DEEPEST = 4
_MOST_VARIABLES = 10_000
_BLOCK_BYTES = 2**14
#: What reading a damaged file can raise.
FAULTS = (ValueError, LookupError, struct.error, zlib.error)


def is_level_4(start: bytes) -> bool:
    if len(start) < 24:
        return False
    kind, rows, columns, imaginary, length = struct.unpack_from("<5i", start)
    is_named = 1 < length < 65 and start[20 : 19 + length].decode("latin-1").isidentifier()
    return kind in range(0, 60, 10) and min(rows, columns) > 0 and imaginary == 0 and is_named


def check_variable_count(count: int) -> None:
    check_structure(count, _MOST_VARIABLES, "variables")


def read_variables(raw: bytes, most_bytes: int) -> Iterator[Variable]:
    """A field of a struct is named as in MATLAB: ``night.ecg``."""
    if is_level_4(raw[:100]):
        yield from _level_4(raw)
        return
    order = ">" if raw[126:128] == b"MI" else "<"
    unpacked_bytes = 0
    for kind, body in _elements(memoryview(raw)[128:], order):
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(body[:4096], 8)
            size = 8 + struct.unpack(f"{order}2I", tag)[1]
            check_structure(unpacked_bytes := unpacked_bytes + size, most_bytes, "bytes unpacked")
            ((kind, body),) = _elements(_inflated(body, size), order)
        if kind == _MATRIX:
            yield from _matrix(body, order, "", 0)


def _inflated(packed: memoryview, size: int) -> memoryview:
    """No more than its declared size, and without a second copy."""
    inflater, unpacked = zlib.decompressobj(), bytearray()
    for first in range(0, len(packed), _BLOCK_BYTES):
        if len(unpacked) < size:
            unpacked += inflater.decompress(
                packed[first : first + _BLOCK_BYTES], size - len(unpacked)
            )
    return memoryview(unpacked)


def _level_4(raw: bytes) -> Iterator[Variable]:
    place = 0
    while place < len(raw):
        kind, rows, columns, imaginary, length = struct.unpack_from("<5I", raw, place)
        name = printable(raw[place + 20 : place + 20 + length][:64].decode("latin-1"))
        if rows * columns > len(raw):
            raise ValueError("A matrix is larger than its file.")
        dtype = "<" + _LEVEL_4_TYPES[kind // 10]
        values = np.frombuffer(raw, dtype, rows * columns, place + 20 + length)
        place += 20 + length + values.nbytes * (2 if imaginary else 1)
        if kind % 10 == 0:
            yield name, values.reshape((rows, columns), order="F")


def _elements(raw: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    place = count = 0
    while place + 8 <= len(raw):
        check_variable_count(count := count + 1)
        kind, size = struct.unpack_from(f"{order}2I", raw, place)
        if kind >> 16:
            yield kind & 0xFFFF, raw[place + 4 : place + 4 + min(kind >> 16, 4)]
            place += 8
            continue
        if place + 8 + size > len(raw) or kind == 0:
            raise ValueError("An element is cut off.")
        yield kind, raw[place + 8 : place + 8 + size]
        place += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _matrix(raw: memoryview, order: str, path: str, depth: int) -> Iterator[Variable]:
    parts = list(_elements(raw, order))
    if len(parts) < 4:
        return
    kind = struct.unpack_from(f"{order}I", parts[0][1])[0] & 0xFF
    if kind not in (_STRUCT, *_NUMERIC):
        return
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    name = path or printable(bytes(parts[2][1][:64]).decode("latin-1"))
    if kind in _NUMERIC and name:
        values = np.frombuffer(parts[3][1], order + _TYPES[parts[3][0]])
        yield name, values.reshape(shape, order="F")
    elif kind == _STRUCT and math.prod(shape) == 1 and depth < _DEEPEST:
        (length,) = struct.unpack_from(f"{order}I", parts[3][1])
        for number, (_, body) in enumerate(parts[5:]):
            field = bytes(parts[4][1][number * length :][: min(length, 64)]).split(b"\0")[0]
            yield from _matrix(
                body, order, f"{name}.{printable(field.decode('latin-1'))}", depth + 1
            )
