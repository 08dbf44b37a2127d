"""What the upload page says of a night's files."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.recording import Outline
from apnea_web.dates import format_moment
from apnea_web.uploads.models import Upload

_KINDS = {"ecg": "ECG", "beats": "RR intervals", "oximeter": "Oximeter", "unknown": "No named ECG"}


@dataclass(frozen=True)
class FileLine:
    """The files of a night that met the same fate, such as the parts of a WFDB record."""

    names: list[str]
    text: str
    #: Whether something that could have shown apnea goes unread.
    is_lost: bool


def describe(outline: Outline | None) -> str:
    """Such as "ECG, 7 h 52 min from 14 Mar 2024, 23:10"."""
    if outline is None:
        return ""
    hours, minutes = divmod(round(outline.duration_s / 60), 60)
    length = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    length = f"{outline.duration_s:.0f} s" if outline.duration_s < 120 else length
    since = f" from {format_moment(outline.start)}" if outline.start else ""
    return f"{_KINDS[outline.kind]}, {length}{since}"


def file_lines(outline: Outline | None, night: Sequence[Upload]) -> list[FileLine]:
    """Each file with what it holds, and whether it is used. None for a night of one file."""
    if outline is None or len(outline.files) < 2:
        return []
    singles = {u.file_names[0]: describe(u.contents.outline) for u in night if len(u.files) == 1}
    lines: dict[str, FileLine] = {}
    for fate in outline.files:
        held = singles.get(fate.name) or fate.held
        text = f"Used: {held}." if fate.is_used else f"Not used: {held}. {fate.cause}"
        lines.setdefault(text, FileLine([], text, fate.is_lost)).names.append(fate.name)
    return list(lines.values())
