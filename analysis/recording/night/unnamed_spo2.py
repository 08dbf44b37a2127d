"""An SpO2 under a label that is not known, in the file that holds the ECG or the beats."""

from dataclasses import replace

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import is_pulse_rate, millivolts_per_unit
from analysis.recording.channels.samples import read_track, spot_values
from analysis.recording.channels.saturation import may_be_saturation
from analysis.recording.evidence import oximetry
from analysis.recording.header import Channel
from analysis.recording.opened_file import Source, Track
from analysis.recording.tabular import names
from analysis.recording.tabular.oximeter_columns import by_numbers_note
from analysis.recording.tabular.table import Column

# Each channel that is read whole costs a pass through the file.
_MOST_READ = 6
# A skin temperature in Celsius lies below this.
_USUAL_PULSE_BPM = (40, 120)
_BEATS_AVERAGED = 6


def with_unnamed_spo2(source: Source, chosen: str | None) -> tuple[Source, list[str]]:
    """The source with its SpO2 marked, if that is settled; or else the labels that are in doubt."""
    if any(t.channel.label == chosen and t.channel.kind != "ecg" for t in source.tracks):
        return _marked(source, str(chosen)), []
    if source.has_spo2:
        return source, []
    unknown = [t for t in source.tracks if t.channel.kind == "other" and _is_unexplained(t)]
    unknown.sort(key=lambda t: (not names.hints_at_oxygen(t.channel.label), t.channel.unit != "%"))
    read = {t: _each_second(t, source) for t in [*filter(may_be_saturation, unknown)][:_MOST_READ]}
    possible = [c for c in read.values() if oximetry.can_be_saturation(c.values)]
    if not possible:
        return source, []
    named = [t for t in source.tracks if _says_pulse(t.channel)]
    pulses = [
        read.get(track) or _each_second(track, source)
        for track in [*filter(_may_be_pulse, [*named, *unknown])][:_MOST_READ]
    ]
    pulses = [column for column in pulses if oximetry.can_be_pulse(column.values)]
    rates = [column.values for column in pulses if _says_pulse(column)]
    if source.beats_s is not None and len(source.beats_s) > _BEATS_AVERAGED:
        rates.append(_heart_rate(source.beats_s, len(possible[0].values)))
    suspects = [column for column in possible if _is_suspect(column, pulses, rates)]
    sure = [c for c in suspects if _is_sure_by_name(c)] or [
        c for c in suspects if _is_sure_by_numbers(c, pulses, suspects)
    ]
    if len(sure) == 1:
        return _marked(source, sure[0].label, by_numbers_note(sure[0])), []
    return source, [column.label for column in suspects]


def _is_unexplained(track: Track) -> bool:
    column = _column(track, np.zeros(0))
    return not (names.says_known_other_measure(column) or names.says_time(column))


def _says_pulse(named: Channel | Column) -> bool:
    return is_pulse_rate(named.label) or named.unit.casefold() == "bpm"


def _may_be_pulse(track: Track) -> bool:
    values = spot_values(track)
    is_usual = (values >= _USUAL_PULSE_BPM[0]) & (values <= _USUAL_PULSE_BPM[1])
    return bool(is_usual.sum() > 0.3 * len(values))


def _is_suspect(column: Column, pulses: list[Column], rates: list[FloatArray]) -> bool:
    if names.hints_at_oxygen(column.label):
        return True
    values = column.values
    if oximetry.runs_down(values) or any(oximetry.is_same_rate(values, bpm) for bpm in rates):
        return False
    is_beside_pulse = any(pulse is not column for pulse in pulses)
    return column.unit == "%" or is_beside_pulse or oximetry.reaches_a_usual_saturation(values)


def _is_sure_by_name(column: Column) -> bool:
    # O2 is also an electrode of the EEG.
    return (
        names.hints_at_oxygen(column.label)
        and millivolts_per_unit(column.unit) is None
        and oximetry.reaches_a_usual_saturation(column.values)
    )


def _is_sure_by_numbers(column: Column, pulses: list[Column], suspects: list[Column]) -> bool:
    """A unit of % settles nothing here: a recorder also rates its own signal in percent."""
    return oximetry.moves_by_single_points(column.values) and any(
        all(other in (column, pulse) for other in suspects)
        and pulse.unit != "%"
        and oximetry.is_saturation_beside(column.values, pulse.values)
        for pulse in pulses
        if pulse is not column
    )


def _column(track: Track, values: FloatArray) -> Column:
    label = track.channel.label
    return names.named_column(label, values, label, track.channel.unit)


def _each_second(track: Track, source: Source) -> Column:
    step = max(1, int(track.channel.fs))
    values = np.append(read_track(track, reduce_by=step, average=False), np.nan)
    places = (np.arange(int(source.duration_s)) * track.channel.fs / step).astype(int)
    # Rounded, because a header's range turns 97 into 96.998.
    return _column(track, values[np.minimum(places, len(values) - 1)].round(1))


def _heart_rate(beats_s: FloatArray, seconds: int) -> FloatArray:
    ends_s = beats_s[_BEATS_AVERAGED:]
    spans_s = np.maximum(ends_s - beats_s[:-_BEATS_AVERAGED], 1e-3)
    return np.interp(np.arange(seconds), ends_s, 60 * _BEATS_AVERAGED / spans_s)


def _marked(source: Source, label: str, *notes: Note) -> Source:
    """No other channel stays an SpO2, so that the user's choice wins."""

    def marked(track: Track) -> Track:
        if track.channel.label == label:
            return replace(track, channel=replace(track.channel, kind="spo2"))
        if track.channel.kind == "spo2":
            return replace(track, channel=replace(track.channel, kind="other"))
        return track

    return replace(source, tracks=tuple(map(marked, source.tracks)), notes=(*source.notes, *notes))
