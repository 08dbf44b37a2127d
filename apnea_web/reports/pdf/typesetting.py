"""Running Typst, and finding the letters that no installed font can print."""

import json
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

import typst

_TEMPLATE = Path(__file__).with_name("report.typ")
_PROBE = b'#set document(title: "probe")\n#sys.inputs.text'
_CJK_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")


@cache
def _fonts(with_system_fonts: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system_fonts)


def _compile(source: bytes, inputs: dict[str, str], with_system_fonts: bool) -> bytes:
    # PDF/A is the form for archives, and makes a missing letter an error instead of a box.
    return typst.compile(
        source, font_paths=_fonts(with_system_fonts), sys_inputs=inputs, pdf_standards=["a-2b"]
    )


@cache
def _is_printable(letter: str) -> bool:
    try:
        _compile(_PROBE, {"text": letter}, with_system_fonts=True)
    except typst.TypstError:
        return False
    return True


def typeset(data: dict[str, Any]) -> tuple[bytes, str | None]:
    """The PDF, and what to tell the user if a font is missing. The PDF then says so too."""
    text, template = json.dumps(data, ensure_ascii=False), _TEMPLATE.read_bytes()
    try:
        # Typst's own fonts cover most names, and spare the search of the system's.
        return _compile(template, {"report": text}, with_system_fonts=False), None
    except typst.TypstError:
        missing = sorted(c for c in set(text) if not c.isascii() and not _is_printable(c))
    complaint = _complaint(missing) if missing else None
    text = json.dumps(data | {"font_notice": complaint}, ensure_ascii=False)
    text = text.translate({ord(letter): f"[U+{ord(letter):04X}]" for letter in missing})
    return _compile(template, {"report": text}, with_system_fonts=True), complaint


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
