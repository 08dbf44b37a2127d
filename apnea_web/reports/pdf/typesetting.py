"""Running Typst, and finding the letters that no installed font can print."""

import json
import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import typst

_REPORT = Path(__file__).with_name("report.typ")
# PDF/A is the form for archives, and makes a missing letter an error instead of a box.
_PDF = {"pdf_standards": ["a-2b"]}
# Control codes have no letter, and a direction override would turn what follows it around.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# What ``user_text.isolated`` makes. Half of such a pair would reach into the rest of its line.
_ISOLATED = re.compile("\u2068([^\u2068\u2069\n]*)\u2069")
_PROBE = b'#set document(title: "probe")\n#sys.inputs.text'
_CJK_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")


class Document:
    """A template, which reads ``data`` as JSON from ``sys.inputs.report``."""

    def __init__(self, data: dict[str, Any], template: Path = _REPORT) -> None:
        self._data, self._template = _without_controls(data), template.read_bytes()
        #: Names the font, if one was missing. The document then says so too, as ``font_notice``.
        self.font_complaint: str | None = None

    def pdf(self) -> bytes:
        return self._typeset(_PDF)

    def page_images(self) -> list[bytes]:
        """A PNG of each page."""
        pages = self._typeset({"format": "png", "ppi": 150})
        return pages if isinstance(pages, list) else [pages]

    def _typeset(self, output: dict[str, Any]) -> Any:
        text = self._json()
        # Typst's own fonts cover most names, and spare the search of the system's.
        if _can_print(_letters(text), with_system_fonts=False):
            return _compile(self._template, {"report": text}, False, output)
        missing = [each for each in _letters(text) if not _can_print(each, with_system_fonts=True)]
        self.font_complaint = _complaint(missing) if missing else None
        text = self._json().translate({ord(each): f"[U+{ord(each):04X}]" for each in missing})
        return _compile(self._template, {"report": text}, True, output)

    def _json(self) -> str:
        return json.dumps(self._data | {"font_notice": self.font_complaint}, ensure_ascii=False)


def _without_controls(value: Any) -> Any:
    if isinstance(value, str):
        parts = [_CONTROLS.sub(" ", part) for part in _ISOLATED.split(value.replace("\r\n", "\n"))]
        parts[1::2] = [f"\u2068{part}\u2069" for part in parts[1::2]]
        return "".join(parts)
    if isinstance(value, dict):
        return {key: _without_controls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_controls(item) for item in value]
    return value


def _letters(text: str) -> str:
    """Each that is not ASCII, once."""
    return "".join(sorted(letter for letter in set(text) if not letter.isascii()))


@cache
def _fonts(with_system_fonts: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system_fonts)


def _compile(
    source: bytes, inputs: dict[str, str], with_system_fonts: bool, output: dict[str, Any]
) -> Any:
    return typst.compile(source, font_paths=_fonts(with_system_fonts), sys_inputs=inputs, **output)


@lru_cache(maxsize=4096)
def _can_print(letters: str, *, with_system_fonts: bool) -> bool:
    try:
        _compile(_PROBE, {"text": letters}, with_system_fonts, _PDF)
    except typst.TypstError:
        return False
    return True


def _complaint(missing: list[str]) -> str:
    fonts = ", ".join(sorted({_font_for(letter) for letter in missing}))
    return (
        f"Some letters cannot be printed, and show as codes such as [U+{ord(missing[0]):04X}]. "
        f"The missing font is {fonts}. Ask your administrator to install it and restart."
    )


def _font_for(letter: str) -> str:
    script = unicodedata.name(letter, "UNKNOWN").split()[0]
    if script.startswith(_CJK_SCRIPTS):
        return "Noto Sans CJK (package fonts-noto-cjk)"
    if not unicodedata.category(letter).startswith(("L", "M")):
        return "Noto Sans Symbols or Noto Color Emoji"
    return f"Noto Sans {script.title()} (package fonts-noto-core)"
