"""Text from a user or a file, made fit to stand in a sentence or to identify someone."""

import re
import unicodedata

_ISOLATE, _END_ISOLATE = "\u2068", "\u2069"
# Control codes, marks of direction, and what has no width. The joiners U+200C and U+200D stay,
# because Persian and Indic names are spelt with them.
_MARKS = re.compile(
    "[\x00-\x1f\x7f-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ud800-\udfff]"
)
# Drawn as nothing, although Unicode counts them as letters, accents or signs.
_BLANKS = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0"
    "\U000e0000-\U000e0fff]"
)
_RIGHT_TO_LEFT = ("R", "AL", "AN")


def one_line(text: str) -> str:
    """Without line breaks, control codes and the invisible marks that can turn text around."""
    return " ".join(_MARKS.sub("", " ".join(text.split())).split())


def isolated(text: str) -> str:
    """For the middle of a sentence, whose other words it then cannot move or reverse.

    Only text with right-to-left letters gains marks, so all other text compares as it reads.
    """
    line = one_line(text)
    if any(unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT for letter in line):
        return f"{_ISOLATE}{line}{_END_ISOLATE}"
    return line


def quoted(text: str, most_letters: int = 200) -> str:
    """Isolated, between quotation marks, and cut short if it is long."""
    cut = text if len(text) <= most_letters else f"{text[:most_letters]}…"
    return f"“{isolated(cut)}”"


def without_invisibles(text: str) -> str:
    """Only what can be seen, and so typed again: the form in which an identifier is stored."""
    seen = (letter for letter in one_line(text) if unicodedata.category(letter) != "Cf")
    return unicodedata.normalize("NFC", one_line(_BLANKS.sub("", "".join(seen))))


def identifier_key(text: str) -> str:
    """Equal for identifiers that differ only in invisible marks, case, width, the kind of dash,
    or the script of their digits."""
    letters = unicodedata.normalize("NFKC", without_invisibles(text)).casefold()
    return "".join(map(_plain_letter, letters))


def _plain_letter(letter: str) -> str:
    if letter == "\N{MINUS SIGN}" or unicodedata.category(letter) == "Pd":
        return "-"
    return str(unicodedata.decimal(letter, letter))
