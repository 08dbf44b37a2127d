"""Finding the files that a header names, without ever leaving its folder."""

import re
import unicodedata
from pathlib import Path

from analysis.notes import Note


def folded(name: str) -> str:
    """macOS and Windows change a name's letter case and its form of accents."""
    return unicodedata.normalize("NFC", name).casefold()


class Siblings:
    def __init__(self, header_path: Path) -> None:
        self._header = header_path
        self._homes = (header_path.parent.resolve(), header_path.resolve().parent)
        self._entries = sorted(header_path.parent.iterdir())
        self._by_name = {folded(entry.name): entry for entry in self._entries}
        self._by_name |= {entry.name: entry for entry in self._entries}
        self.notes: list[Note] = []

    def named(self, name: str) -> Path | None:
        """The file of that name, in any letter case, with or without the folders in the name."""
        parts = re.split(r"[/\\]", name)
        below = None
        if len(parts) > 1 and all(part.strip(".") and len(part) < 60 for part in parts):
            below = self._header.parent.joinpath(*parts)
        found = (below, self._by_name.get(parts[-1]), self._by_name.get(folded(parts[-1])))
        return next((path for path in found if path and self._is_inside(path)), None)

    def beside(self, suffix: str) -> Path | None:
        return self.named(self._header.stem + suffix)

    def signal_file(self, name: str, all_names: set[str]) -> Path | None:
        """Also finds a file that was renamed, where only one reading is possible."""
        found, suffix = self.named(name), folded(Path(name).suffix)
        if found is None and suffix and sum(folded(n).endswith(suffix) for n in all_names) == 1:
            found = self.beside(suffix) or self._only_one(suffix)
        if found and found.name != name:
            text = "The signal file has another name than its header gives, and was matched to it."
            self.notes.append(Note("file-renamed", text))
        return found

    def _only_one(self, suffix: str) -> Path | None:
        """A copy such as "a01 (1).dat". Any other name could be another patient's signal."""
        copy = re.compile(rf"{re.escape(folded(self._header.stem))}( ?\(\d+\)| copy| - copy)")
        alike = [
            entry
            for entry in self._entries
            if folded(entry.suffix) == suffix and copy.fullmatch(folded(entry.stem))
        ]
        return alike[0] if len(alike) == 1 and self._is_inside(alike[0]) else None

    def _is_inside(self, path: Path) -> bool:
        return path.is_file() and any(path.resolve().is_relative_to(home) for home in self._homes)
