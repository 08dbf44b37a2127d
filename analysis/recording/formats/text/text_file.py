"""A text file of any size, as blocks of whole lines."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from analysis.recording.limits import (
    check_limit,
    check_structure,
)
from analysis.recording.text import open_as_text

_BLOCK_CHARACTERS = 2**22
_HEAD_CHARACTERS = 2**18
_LONGEST_LINE_CHARACTERS = 2**22
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


class TextFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._rewrite: Callable[[str], str] = str
        with open_as_text(path) as file:
            self.head = _plain(file.read(_HEAD_CHARACTERS)).split("\n")

    def rewrite_with(self, rewrite: Callable[[str], str]) -> None:
        """From now on, every line passes through this, which keeps their number."""
        self._rewrite = rewrite
        self.head = rewrite("\n".join(self.head)).split("\n")

    def survey(self, first_line: int) -> tuple[int, list[str]]:
        """How many lines there are from this one on, and a few hundred from all over them."""
        count, picked = 0, []
        each = max(8, 240 // (self.path.stat().st_size // _BLOCK_CHARACTERS + 1))
        for block in self.blocks(first_line):
            count += block.count("\n")
            check_limit("text_values", count, "The text file has at least", "lines")
            places = np.linspace(0, len(block) - 1, each).astype(int).tolist()
            starts = sorted({block.rfind("\n", 0, place) + 1 for place in places})
            picked += [block[start : block.index("\n", start)][:20_000] for start in starts]
        return count, picked[:: len(picked) // 400 + 1]

    def blocks(self, first_line: int) -> Iterator[str]:
        """Whole lines, from this one on, counted from 0."""
        with open_as_text(self.path) as file:
            for _ in range(first_line):
                file.readline()
            while block := file.read(_BLOCK_CHARACTERS):
                rest = file.readline(_LONGEST_LINE_CHARACTERS + 1)
                line_length = len(block) - block.rfind("\n") + len(rest)
                check_structure(line_length, _LONGEST_LINE_CHARACTERS, "characters in one line")
                block = self._rewrite(_plain(block + rest))
                yield block if block.endswith("\n") else block + "\n"


def _plain(text: str) -> str:
    text = text.replace("\0", "")
    return text if text.isascii() else text.translate(_FROM_FULL_WIDTH).replace("\ufeff", "")
