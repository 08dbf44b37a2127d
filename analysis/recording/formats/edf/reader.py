"""EDF, EDF+ and BDF.

Not read with edfio, which joins the gaps of EDF+D, tells BDF by the file's name, leaves values
uncalibrated after a decimal comma, and holds every channel of a BDF in memory.
"""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import classify, make_unique
from analysis.recording.channels.samples import Span, spanned
from analysis.recording.errors import NoRecordingError, RecordingError
from analysis.recording.formats.edf import header as edf_header
from analysis.recording.formats.edf.header import Fields
from analysis.recording.formats.edf.records import Records, find_records
from analysis.recording.header import SIMULATOR_CODE, Channel, Header
from analysis.recording.limits import check_duration
from analysis.recording.opened_file import Given, Source, Track, gaps_note
from analysis.recording.text import to_number

_RANGE_FIELDS = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
# A record that lies closer than this to its stamp is in its place: the rest is rounding.
_SHORTEST_GAP_S = 0.02
_MOST_RECORDS = 5_000_000

#: Records without a gap: the first, the one after the last, and the time at which they begin.
Run = tuple[int, int, float]


def open_edf(path: Path, given: Given) -> Source:
    with path.open("rb") as file:
        header = edf_header.parse_header(file)
    labels = [signal["label"] for signal in header.signals]
    annotations = [i for i, label in enumerate(labels) if label.endswith("DF Annotations")]
    ordinary = [i for i, n in enumerate(header.samples_per_record) if n and i not in annotations]
    if not ordinary:
        raise NoRecordingError(
            "The file holds only annotations, and no ECG or other signal. Choose the file with "
            "the signals.",
            "annotations",
        )
    record_s = to_number(header.fields["record duration"])
    if record_s is None or record_s < 1e-6:
        raise edf_header.damaged(header.fields, "record duration")
    records, notes = find_records(path, header, record_s)
    check_duration(records.count * record_s)
    runs, first_onset_s = _find_runs(records, annotations, record_s)
    duration_s = runs[-1][2] + (runs[-1][1] - runs[-1][0]) * record_s
    check_duration(duration_s)

    if len(runs) > 1:
        notes.append(gaps_note(max(duration_s - records.count * record_s, 0), len(runs) - 1))
    day, clock = _start(header.fields, first_onset_s, notes)
    names = make_unique(labels[i] for i in ordinary)
    tracks = tuple(
        _track(records, signal, name, record_s, runs)
        for signal, name in zip(ordinary, names, strict=True)
    )
    return Source(
        header=Header(
            format=header.format,
            start_date=day,
            start_time=clock,
            subject=edf_header.subject(header.fields),
            is_simulated=SIMULATOR_CODE in header.fields["recording"],
        ),
        duration_s=duration_s,
        files=(path,),
        notes=tuple(notes),
        tracks=tracks,
    )


def _find_runs(
    records: Records, annotations: list[int], record_s: float
) -> tuple[list[Run], float]:
    is_marked = records.header.fields["reserved"][3:5] == "+D"
    whole = [(0, records.count, 0.0)]
    if annotations:
        (first_s,) = records.onsets_s(annotations[0], 0, 1)
        (last_s,) = records.onsets_s(annotations[0], records.count - 1, records.count)
        # Some writers mark a file with gaps as continuous.
        if not (is_marked or last_s - first_s > records.count * record_s + 1):
            return whole, float(np.nan_to_num(first_s))
        if records.count <= _MOST_RECORDS:
            onsets_s = records.onsets_s(annotations[0], 0, records.count)
            steps_s = np.diff(onsets_s) - record_s
            if np.isfinite(first_s) and np.all(steps_s > -_SHORTEST_GAP_S):
                starts = _run_starts(onsets_s - np.arange(records.count) * record_s)
                bounds = zip(starts, [*starts[1:], records.count], strict=True)
                return [(a, b, float(onsets_s[a] - first_s)) for a, b in bounds], float(first_s)
    elif not is_marked:
        return whole, 0.0
    raise RecordingError(
        "The recording has gaps (EDF+D), but its time stamps are missing or out of order. "
        "Export it again, as a continuous file if you can."
    )


def _run_starts(lag_s: FloatArray) -> list[int]:
    """Each record that has fallen too far from its stamp, by one step or by many small ones."""
    starts, run_lag_s = [0], lag_s[0]
    for record in (np.flatnonzero(np.abs(np.diff(lag_s)) > 1e-9) + 1).tolist():
        if lag_s[record] - run_lag_s > _SHORTEST_GAP_S:
            starts.append(record)
            run_lag_s = lag_s[record]
    return starts


def _start(fields: Fields, onset_s: float, notes: list[Note]) -> tuple[date | None, time | None]:
    day, clock = edf_header.start_date(fields), edf_header.start_time(fields)
    if day is None:
        notes.append(Note("no-start-date", "The file gives no valid date for the recording."))
    if clock is None:
        notes.append(Note("no-start-time", "The file gives no valid time for its start."))
    elif abs(onset_s) < 1e6 and (day is None or 1 < day.year < 9999):
        start = datetime.combine(day or date(2000, 1, 1), clock) + timedelta(seconds=onset_s)
        day, clock = start.date() if day else None, start.time()
    return day, clock


def _calibration(signal: Fields) -> tuple[float, float, str, tuple[Note, ...]]:
    """Gain, offset, unit, and what was repaired."""
    low, high, digital_low, digital_high = (to_number(signal[name]) for name in _RANGE_FIELDS)
    if (
        low is None or high is None or digital_low is None or digital_high is None
        or low == high or digital_low == digital_high
    ):  # fmt: skip
        return 1.0, 0.0, "", (Note("uncalibrated", "The ECG's header gives no usable range."),)
    notes = []
    if low > high or digital_low > digital_high:
        text = "The ECG's minimum and maximum are swapped, so it may be shown upside down."
        notes.append(Note("swapped-range", text))
    if any("," in signal[name] for name in _RANGE_FIELDS):
        notes.append(Note("decimal-comma", "Commas in the header were read as decimal points."))
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - gain * digital_low, signal["unit"], tuple(notes)


def _track(records: Records, signal: int, label: str, record_s: float, runs: list[Run]) -> Track:
    per_record = records.header.samples_per_record[signal]
    fs = round(per_record / record_s, 9)
    gain, offset, unit, notes = _calibration(records.header.signals[signal])
    spans = [Span(round(at_s * fs), a * per_record, (b - a) * per_record) for a, b, at_s in runs]
    read = spanned(lambda first, stop: records.digital(signal, first, stop) * gain + offset, spans)
    channel = Channel(label, classify(label, records.header.signals[signal]["unit"]), fs, unit)
    return Track(channel=channel, sample_count=spans[-1].stop, read=read, notes=notes)
