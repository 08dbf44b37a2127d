"""Text as devices and spreadsheets write it."""

import codecs
import math


def decode(raw: bytes) -> str:
    """UTF-16 or UTF-32 by its mark or its NUL bytes, else UTF-8, else Windows-1252."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", errors="replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(raw[:200]) / 3:
        return raw.decode("utf-16-le" if odd else "utf-16-be", errors="replace")
    return decode_bytewise(raw)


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
