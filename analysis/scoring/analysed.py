"""The input of scoring."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.events import Event
from analysis.notes import Note
from analysis.recording import FileFate
from analysis.scoring.figures import Window
from analysis.scoring.minute import Minute
from analysis.scoring.provenance import Provenance


@dataclass(frozen=True, kw_only=True)
class AnalysedNight:
    """All that the analysis found. Every result still holds it, so a review needs no signal."""

    minutes: Sequence[Minute]
    duration_s: float
    provenance: Provenance
    notes: Sequence[Note] = ()
    #: The nights found in a Holter. Without any, the whole recording is the night.
    windows: Sequence[Window] = ()
    events: Sequence[Event] = ()
    signals_used: Sequence[str] = ("beats",)
    files: Sequence[FileFate] = ()
