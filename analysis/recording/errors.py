"""Why a file cannot be used, and what to ask its user."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal


class RecordingError(ValueError):
    """A file or an array that cannot be used as a recording or a scoring.

    Its message names the cause and what to do, and is meant to be shown to the user. It can
    quote a file's name or its headings, so keep it out of logs.
    """


class NoRecordingError(RecordingError):
    """A file that is known to hold no heartbeat and no SpO2."""

    def __init__(self, message: str, held: str) -> None:
        super().__init__(message, held)
        #: What it holds instead, such as "a PDF".
        self.held = held

    def __str__(self) -> str:
        return str(self.args[0])


class LimitError(RecordingError):
    """A file that is larger or longer than is read."""


class UnknownContentError(RecordingError):
    """A file whose content could not be told. It may hold a heartbeat or SpO2."""


def unknown_format() -> UnknownContentError:
    return UnknownContentError(
        "The file is not a recording in a format that is read here: EDF, BDF, WFDB, ISHNE, MATLAB, "
        "FIT, SML, Wellue's, or a table of ECG samples, RR intervals or SpO2. Export it as EDF or "
        "CSV."
    )


@dataclass(frozen=True)
class Preview:
    """Enough of one column to draw it, and to see what a rate would make of it."""

    label: str
    #: A few seconds of samples; of a list of beats, the first intervals; of an oximeter's
    #: column, some minutes of readings.
    values: tuple[float, ...]
    holds: Literal["samples", "intervals", "readings"] = "samples"
    #: At a rate ``fs``, the recording lasts ``sample_count / fs`` seconds,
    sample_count: int | None = None
    #: and the heart beats ``60 * fs / samples_per_beat`` times a minute.
    samples_per_beat: float | None = None


class MissingDetailError(RecordingError):
    """A file that can be read once the user gives its rate, its channel or its SpO2's column."""

    def __init__(
        self,
        message: str,
        needs: Literal["rate", "channel", "spo2_column"],
        previews: Sequence[Preview],
    ) -> None:
        super().__init__(message, needs, tuple(previews))
        self.needs = needs
        #: For a channel or a column, one for each choice. Patient data.
        self.previews = tuple(previews)

    def __str__(self) -> str:
        return str(self.args[0])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.args[0]!r})"

    def to_dict(self) -> dict[str, Any]:
        previews = [asdict(each) | {"values": list(each.values)} for each in self.previews]
        return {"needs": self.needs, "message": str(self), "previews": previews}
