"""Text as devices and spreadsheets write it."""

import codecs
import math
from pathlib import Path
from typing import TextIO


def decode(raw: bytes) -> str:
    encoding = encoding_of(raw[:200])
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    return raw.decode(encoding, errors="replace") if is_wide else decode_bytewise(raw)


def open_as_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        encoding = encoding_of(file.read(2**16))
    return path.open(encoding=encoding, errors="replace")


def encoding_of(raw: bytes) -> str:
    """UTF-16 or UTF-32 by its mark or its NUL bytes, else UTF-8, else Windows-1252."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(raw[:200]) / 3:
        return "utf-16-le" if odd else "utf-16-be"
    try:
        # Its end can lie within a letter.
        codecs.getincrementaldecoder("utf-8")().decode(raw)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def decode_bytewise(raw: bytes) -> str:
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def printable(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def to_number(text: str) -> float | None:
    """A finite number with either decimal mark, or None."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in text else None
