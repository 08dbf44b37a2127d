"""Which SpO2 a night has: its recording's own channel, an oximeter's file, or that file alone."""

from dataclasses import replace

import numpy as np

from analysis.notes import Note
from analysis.recording.channels.leads import ecg_like_tracks, listed_labels, nameless_leads
from analysis.recording.channels.saturation import (
    LONGEST_READING_STEP_S,
    Saturation,
    read_saturation,
)
from analysis.recording.errors import RecordingError
from analysis.recording.night.align_oximeter import align_oximeter
from analysis.recording.night.assembly import LEAST_COVERED_SHARE, OpenedNight
from analysis.recording.opened_file import Source
from analysis.recording.recording import Recording
from analysis.user_text import quoted

_MOST_ALIGNED = 8


def choose_saturation(night: OpenedNight, recording: Recording) -> Saturation:
    """The first that covers nearly as much of the night as any does. The others are entered."""
    own = read_saturation(night.source.tracks)
    aligned = [align_oximeter(each, recording) for each in night.oximeters[:_MOST_ALIGNED]]
    enough_s = LEAST_COVERED_SHARE * max(each.usable_s for each in (own, *aligned))
    chosen = next(each for each in (own, *aligned) if each.usable_s >= enough_s)
    notes = [] if chosen is own else list(own.notes)
    for oximeter, saturation in zip(night.oximeters, aligned, strict=False):
        if saturation is chosen:
            continue
        if saturation.percent is None:
            night.ledger.leave_out(oximeter, " ".join(note.text for note in saturation.notes))
            notes += saturation.notes
        elif not saturation.usable_s:
            text = "The oximeter has no reading within the recording's time, and was left out."
            night.ledger.leave_out(oximeter, text)
            notes.append(Note("oximeter-left-out", text))
        else:
            better = "The recording's own SpO2" if chosen is own else "Another oximeter's file"
            text = f"{better} was used, and not this oximeter's file."
            is_redundant = _share_covered(saturation, chosen) >= LEAST_COVERED_SHARE
            night.ledger.leave_out(oximeter, text, is_redundant=is_redundant)
            notes.append(Note("file-unused", f"{better} was used, and a second SpO2 was not."))
    for oximeter in night.oximeters[_MOST_ALIGNED:]:
        night.ledger.leave_out(oximeter, "Other oximeters' files lie nearer to the night.")
    if not chosen.usable_s:
        _enter_unread_channels(night)
    return replace(chosen, notes=tuple(dict.fromkeys([*chosen.notes, *notes])))


def _enter_unread_channels(night: OpenedNight) -> None:
    for label in night.doubtful_spo2:
        cause = (
            f"The rest of the file was used. Its channel {quoted(label, 40)} may be an SpO2, but "
            "neither its name nor its numbers settle that. If it is, analyse the night again with "
            "it as the SpO2 channel (--spo2-column on the command line), or rename it “SpO2”."
        )
        night.ledger.leave_out_channel(night.source, label, cause)
    for note in night.source.notes:
        if note.code == "oximeter-left-out":
            night.ledger.leave_out_channel(night.source, "SpO2", note.text)


def is_oximeter_alone(source: Source, channel: str | None) -> bool:
    if source.outline.kind != "oximeter":
        return False
    if channel is None:
        return not nameless_leads(source.tracks)
    return any(t.channel.label == channel and t.channel.kind == "spo2" for t in source.tracks)


def read_oximeter_alone(source: Source) -> tuple[Saturation, list[Note]]:
    """Its SpO2; and a caution if a channel may be an ECG under a name that is not known."""
    saturation = read_saturation(source.tracks)
    if saturation.percent is None or saturation.fs * LONGEST_READING_STEP_S < 1:
        fault = (
            "holds no value that a saturation can have"
            if saturation.percent is None
            else f"has a reading every {1 / saturation.fs:,.0f} s, too seldom to show desaturations"
        )
        raise RecordingError(
            f"The recording has no ECG channel, and its SpO2 {fault}. It holds: "
            f"{listed_labels(source.tracks)}. Record the night again, or choose the channel if one "
            "of these is the ECG."
        )
    fast = [t for t in source.tracks if t.channel.kind != "spo2" and t.channel.fs > 1]
    if fast:
        text = (
            f"No channel is named as an ECG, so only the SpO2 was analysed. The recording also "
            f"holds: {listed_labels(fast)}. If one of these is the ECG, choose it as the channel."
        )
        saturation = replace(saturation, notes=(*saturation.notes, Note("no-ecg-channel", text)))
    if likely := ecg_like_tracks([track for track in fast if track.channel.kind == "other"]):
        text = (
            f"The recording may hold an ECG that was not analysed: {listed_labels(likely)}. If it "
            "does, choose that channel and analyse the night again."
        )
        return saturation, [Note("ecg-unrecognised", text)]
    return saturation, []


def _share_covered(one: Saturation, by: Saturation) -> float:
    own_s, other_s = (each.usable_seconds() for each in (one, by))
    return float(np.isin(own_s, other_s).mean())
