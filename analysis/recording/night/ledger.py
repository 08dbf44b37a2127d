"""The account of a night's files, kept while they are opened and read."""

from collections.abc import Mapping
from pathlib import Path

from analysis.notes import Note
from analysis.recording.channels.leads import ecg_like_tracks
from analysis.recording.channels.saturation import may_be_saturation
from analysis.recording.errors import NoRecordingError, RecordingError
from analysis.recording.file_fate import Content, FileFate
from analysis.recording.opened_file import Source
from analysis.user_text import one_line

_HELD = {
    "ecg": "ECG",
    "beats": "RR intervals",
    "oximeter": "SpO2",
    "other": "other signals",
    "unknown": "signals that are not named as an ECG or SpO2",
}


class Ledger:
    """Each file given stays unused and unknown until it is entered as something else."""

    def __init__(self, names: Mapping[Path, str]) -> None:
        self._names = names
        self._fates: dict[Path, FileFate] = {}
        self._channels: list[FileFate] = []
        for path in names:
            self.refuse(path, RecordingError("It is no part of the recording that was read."))

    @property
    def fates(self) -> tuple[FileFate, ...]:
        return (*self._fates.values(), *self._channels)

    def name_of(self, path: Path) -> str:
        # A WFDB header finds files beside it that were not given.
        return one_line(self._names.get(path, path.name))

    def use(self, source: Source, kind: Content | None = None) -> None:
        """``kind`` is what it was read as, where its channels' names do not say."""
        kind = kind or source.outline.kind
        for path in source.files:
            self._enter(path, kind, _held(source, kind))

    def leave_out(self, source: Source, cause: str, *, is_redundant: bool = False) -> None:
        kind: Content = source.outline.kind
        if kind == "unknown" and not _may_hold_signal(source):
            kind = "other"
        for path in source.files:
            self._enter(path, kind, _held(source, kind), cause, is_redundant)

    def leave_out_channel(self, source: Source, label: str, cause: str) -> None:
        """A possible SpO2 in a file that was used has an entry of its own, and counts as lost."""
        name = f"{self.name_of(source.files[0])}: {one_line(label)[:200]}"
        held = "a channel that may be an SpO2"
        fate = FileFate(name=name, content="unknown", held=held, is_used=False, cause=cause)
        self._channels.append(fate)

    def refuse(self, path: Path, error: RecordingError) -> None:
        if isinstance(error, NoRecordingError):
            self._enter(path, "other", error.held, "It holds no heartbeat and no SpO2.")
        else:
            self._enter(path, "unknown", "unknown content", str(error))

    def pass_over_annotations(self, path: Path) -> None:
        cause = "The record was read without it."
        self._enter(path, "other", "annotations or another part of a WFDB record", cause)

    def notes(self) -> list[Note]:
        """Without names, since notes travel further than the list of files."""
        count = sum(fate.is_lost and fate.content != "oximeter" for fate in self._fates.values())
        text = f"Of the files given, {count} may hold a heartbeat or SpO2, and could not be used."
        return [Note("file-unused", text)] if count else []

    def _enter(
        self, path: Path, content: Content, held: str, cause: str = "", is_redundant: bool = False
    ) -> None:
        self._fates[path] = FileFate(
            name=self.name_of(path),
            content=content,
            held=held,
            is_used=not cause,
            cause=cause,
            is_redundant=is_redundant,
        )


def _held(source: Source, kind: Content) -> str:
    return _HELD[kind] + (" and SpO2" if kind != "oximeter" and source.has_spo2 else "")


def _may_hold_signal(source: Source) -> bool:
    return bool(ecg_like_tracks(source.tracks)) or any(map(may_be_saturation, source.tracks))
