"""What an upload's files hold. ``read_contents`` runs in a reading process, without Django."""

from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

from analysis.recording import MissingDetailError, Outline, Preview, read_outline


@dataclass(frozen=True)
class Question:
    """What must be said before the files can be read; see ``MissingDetailError``."""

    needs: str
    message: str
    previews: tuple[Preview, ...]


@dataclass(frozen=True)
class Contents:
    """An outline, a question or a refusal."""

    outline: Outline | None = None
    question: Question | None = None
    #: Why the files are no recording that can be used.
    refusal: str = ""


def read_contents(paths: list[Path], answers: dict[str, str], zone: ZoneInfo) -> Contents:
    fs = float(answers["rate"]) if "rate" in answers else None
    try:
        _, outline = read_outline(
            paths, answers.get("channel"), fs, zone, spo2_column=answers.get("spo2_column")
        )
    except MissingDetailError as error:
        return Contents(question=Question(error.needs, str(error), error.previews))
    return Contents(outline=outline)
