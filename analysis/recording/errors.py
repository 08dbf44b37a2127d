"""Why a file cannot be used, and what to ask its user."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal


class RecordingError(ValueError):
    """A file that cannot be used. The message names the cause and what to do."""


class NoRecordingError(RecordingError):
    """A file that is whole, but holds no ECG, beats or saturation."""


def no_recording() -> NoRecordingError:
    return NoRecordingError(
        "The file is not a recording in a format that is read here: EDF, BDF, WFDB, ISHNE, MATLAB, "
        "FIT, SML, or a table of ECG samples or RR intervals. Export the ECG as EDF."
    )


@dataclass(frozen=True)
class Preview:
    """Enough of one column to draw it, and to see what a rate would make of it."""

    label: str
    #: A few seconds of samples; of a list of beats, the first intervals.
    values: tuple[float, ...]
    holds: Literal["samples", "intervals"] = "samples"
    #: At a rate ``fs``, the recording lasts ``sample_count / fs`` seconds,
    sample_count: int | None = None
    #: and the heart beats ``60 * fs / samples_per_beat`` times a minute.
    samples_per_beat: float | None = None


class MissingDetailError(RecordingError):
    """A file that can be read once the user gives its rate, or chooses its channel."""

    def __init__(
        self, message: str, needs: Literal["rate", "channel"], previews: Sequence[Preview]
    ) -> None:
        super().__init__(message, needs, tuple(previews))
        self.needs = needs
        #: For ``channel``, one for each choice. Patient data.
        self.previews = tuple(previews)

    def __str__(self) -> str:
        return str(self.args[0])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.args[0]!r})"

    def to_dict(self) -> dict[str, Any]:
        previews = [asdict(each) | {"values": list(each.values)} for each in self.previews]
        return {"needs": self.needs, "message": str(self), "previews": previews}
