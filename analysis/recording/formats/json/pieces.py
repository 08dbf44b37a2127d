"""A JSON file of any size, decoded a piece at a time.

Whole, a document takes ten times its size in memory. So the standard decoder is given whatever
fits in a window, and only the lists and objects that are larger are walked here.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from analysis.recording.limits import check_structure

DEEPEST = 16
_WINDOW_CHARACTERS = 2**18
_MOST_KEYS = 10_000
_BETWEEN = re.compile(r"[\s,]*")
_COLON = re.compile(r"\s*:\s*")
# How an item begins, and so most likely how its neighbours do.
_OPENING = re.compile(r'\{\s*"[^"]{0,60}"|\[|')

#: The keys that lead to some values, and those values: neighbours in a list, or a single one.
Piece = tuple[tuple[str, ...], list[Any]]


class JsonPieces:
    """Iterating raises ValueError where the text is no JSON."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._text, self._at = file, "", 0
        self._decode = json.JSONDecoder(parse_int=float).raw_decode
        #: Whether an app stopped within the last line of many.
        self.is_cut_off = False

    def __iter__(self) -> Iterator[Piece]:
        """One document, or one on each line."""
        documents = 0
        while self._next_letter():
            if found := self._whole_values():
                documents += len(found)
                yield (), found
            elif documents > 1 and self._is_in_last_line():
                self.is_cut_off = True
                return
            else:
                yield from self._large_value((), 1)

    def _is_in_last_line(self) -> bool:
        rest = self._text[self._at :]
        return len(rest) < _WINDOW_CHARACTERS and "\n" not in rest.rstrip()

    def _next_letter(self) -> str:
        """Passes over commas and space, and keeps a window's length of text ahead."""
        while True:
            self._skip(_BETWEEN)
            if len(self._text) - self._at >= _WINDOW_CHARACTERS:
                break
            if not (more := self._file.read(_WINDOW_CHARACTERS)):
                break
            self._text, self._at = self._text[self._at :] + more, 0
        return self._text[self._at : self._at + 1]

    def _skip(self, pattern: re.Pattern[str]) -> None:
        self._at = found.end() if (found := pattern.match(self._text, self._at)) else self._at

    def _whole_values(self, most: int = _WINDOW_CHARACTERS) -> list[Any]:
        """Those that begin in the next half window, so that no number is cut in two."""
        found: list[Any] = []
        stop = self._at + _WINDOW_CHARACTERS // 2
        while self._at < stop and len(found) < most:
            try:
                value, self._at = self._decode(self._text, self._at)
            except (ValueError, RecursionError):
                break
            found.append(value)
            self._skip(_BETWEEN)
        return found

    def _large_value(self, keys: tuple[str, ...], depth: int) -> Iterator[Piece]:
        check_structure(depth, DEEPEST, "levels of nesting")
        bracket = self._next_letter()
        self._at += 1
        if bracket == "[":
            while self._next_letter() != "]":
                if found := self._many_items() or self._whole_values():
                    yield keys, found
                else:
                    yield from self._large_value(keys, depth + 1)
        elif bracket == "{":
            yield from self._members(keys, depth)
        else:
            raise ValueError("No value begins here.")
        self._at += 1

    def _members(self, keys: tuple[str, ...], depth: int) -> Iterator[Piece]:
        count = 0
        while self._next_letter() != "}":
            check_structure(count := count + 1, _MOST_KEYS, "keys in one object")
            if self._next_letter() != '"':
                raise ValueError("No key begins here.")
            key, self._at = self._decode(self._text, self._at)
            self._skip(_COLON)
            self._next_letter()
            if found := self._whole_values(most=1):
                yield keys, [{key: found[0]}]
            else:
                yield from self._large_value((*keys, key), depth + 1)

    def _many_items(self) -> list[Any]:
        """A window of a list's items in one call, cut at a guess. A wrong guess does not decode."""
        opening = _OPENING.match(self._text, self._at)
        last = self._text.rfind(opening[0] if opening else "", self._at)
        cut = self._text.rfind(",", self._at, max(last, 0))
        if cut < 0:
            return []
        try:
            items, length = self._decode(f"[{self._text[self._at : cut]}]")
        except (ValueError, RecursionError):
            return []
        # The list may have ended before the cut.
        self._at += length - 2
        return list(items)
