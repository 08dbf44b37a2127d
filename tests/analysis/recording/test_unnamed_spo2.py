"""An SpO2 in the heart's own file is used or named, and its look-alikes are not."""

import json
from datetime import timedelta

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose

from analysis import RecordingError, read_recording
from analysis.recording import Channel, Header
from analysis.recording.night.assembly import open_night
from analysis.recording.night.unnamed_spo2 import with_unnamed_spo2
from analysis.recording.opened_file import Source, Track
from tests.analysis.recording import text_files as made
from tests.analysis.recording.edf_files import FS, edf_bytes, microvolts
from tests.analysis.recording.text_files import START, notes_of

SECONDS = np.arange(120)
RANDOM = np.random.default_rng(0)
SPO2 = np.round(88 + 4 * np.sin(SECONDS / 5))
PULSE = 62 + RANDOM.integers(-3, 4, 120)
RR_MS = made.intervals_ms(135)


def as_edf(read, columns, **given):
    ranges = {"low": 0, "high": 327.67, "digital_low": 0, "digital_high": 32767, "unit": ""}
    signals = [
        {"label": label.encode(), "digital": np.repeat(np.round(values * 100), FS)} | ranges
        for label, values in columns.items()
    ]
    return read(edf_bytes([{}, *signals]), **given)


def table(head, cells, times_s, columns, every=1):
    lines = [",".join([head, *columns])]
    for row, (cell, at_s) in enumerate(zip(cells, times_s, strict=True)):
        beside = ["" if row % every else f"{v[int(at_s)]:g}" for v in columns.values()]
        lines.append(",".join([str(cell), *beside]))
    return "\n".join([*lines, ""]).encode()


def as_intervals(read, columns, every=1, **given):
    return read(table("RR", RR_MS, made.ends_s(RR_MS), columns, every), "night.csv", **given)


def as_sparse_intervals(read, columns, **given):
    return as_intervals(read, columns, 2, **given)


def as_beat_times(read, columns, **given):
    times_s = made.ends_s(RR_MS)
    return read(table("R peak (s)", times_s, times_s, columns), "night.csv", **given)


def as_ecg_table(read, columns, every=1, **given):
    content = table("ECG", microvolts(), np.arange(120 * FS) / FS, columns, every)
    return read(content, "night.csv", fs=FS, **given)


def as_sparse_ecg_table(read, columns, **given):
    return as_ecg_table(read, columns, FS, **given)


def as_json(read, columns, **given):
    places = made.ends_s(RR_MS).astype(int)
    series = {"rr": RR_MS.tolist()} | {name: v[places].tolist() for name, v in columns.items()}
    return read(json.dumps(series).encode(), "night.json", **given)


in_every_form = pytest.mark.parametrize(
    "form",
    [as_edf, as_intervals, as_sparse_intervals, as_beat_times, as_ecg_table, as_sparse_ecg_table,
     as_json],
)  # fmt: skip


def lost(night):
    return [fate.name.partition(": ")[2] for fate in night.files if fate.is_lost]


def assert_has_the_spo2(night):
    assert (night.has_heart, lost(night)) == (True, [])
    assert_allclose(night.spo2[(SECONDS[2:110] * night.spo2_fs).astype(int)], SPO2[2:110], atol=2)


@in_every_form
@pytest.mark.parametrize(
    "columns", [{"SpO2": SPO2}, {"血氧": SPO2}, {"Nivel": SPO2, "Ritm": PULSE}], ids="+".join
)
def test_what_is_settled_is_used(read, form, columns):
    night = form(read, columns)
    assert_has_the_spo2(night)
    assert ("spo2-by-numbers" in notes_of(night)) == ("SpO2" not in columns)
    assert [signal.channel.kind for signal in night.read_sensors()] == ["spo2"]


@in_every_form
def test_a_doubt_is_named_and_the_answer_taken(read, form):
    night = form(read, {"Nivel": SPO2})
    assert (night.spo2, lost(night), night.files[0].is_used) == (None, ["Nivel"], True)
    assert "--spo2-column" in night.files[1].cause
    assert_has_the_spo2(form(read, {"Nivel": SPO2}, spo2_column="Nivel"))


@pytest.mark.parametrize(
    "columns",
    [
        {"a": SPO2 + 6.3},
        {"a": SPO2 - 9},
        {"a": np.repeat(RANDOM.choice([85, 90, 95, 100], 12), 10)},
        {"a": SPO2, "b": SPO2[::-1] + 5},
    ],
    ids=["decimals", "too low", "leaps", "two of them"],
)
def test_a_pulse_does_not_settle_everything(read, columns):
    night = as_edf(read, columns | {"Pulse": PULSE})
    assert (night.spo2, lost(night)) == (None, list(columns))


@pytest.mark.parametrize("form", [as_edf, as_intervals])
@pytest.mark.parametrize(
    "columns",
    [
        *({name: SPO2} for name in ("Battery", "Signal quality", "SpO2 quality", "Temp", "FiO2")),
        {"a": 100 - SECONDS // 8 - SECONDS % 2},
        {"a": SECONDS % 101},
        {"a": SPO2, "HR": SPO2 + 1},
    ],
    ids="+".join,
)
def test_a_look_alike_is_neither_used_nor_named(read, form, columns):
    night = form(read, columns if "HR" in columns else columns | {"Pulse": PULSE})
    assert (night.spo2, lost(night)) == (None, [])


def test_the_rate_of_the_intervals_is_no_saturation(read):
    rr_ms = 680 + (made.intervals_ms() - 850) // 3
    rows = "".join(f"{rr},{round(60_000 / rr)}\n" for rr in rr_ms)
    night = read(f"RR,Ritm\n{rows}".encode(), "rr.csv")
    assert [channel.label for channel in night.header.channels] == ["Ritm"]
    assert (night.spo2, lost(night)) == (None, [])


def test_in_a_wfdb_record(tmp_path):
    signals = np.column_stack([microvolts() / 1000, np.repeat(SPO2, FS), np.repeat(PULSE, FS)])
    units, labels = ["mV", "%", "bpm"], ["ECG", "Nivel", "Ritm"]
    wfdb.wrsamp("r", FS, units, labels, signals, fmt=["16"] * 3, write_dir=tmp_path)
    assert_has_the_spo2(read_recording(tmp_path / "r.hea"))


def stamped(head, columns, start=START):
    times_s = made.ends_s(RR_MS)
    moments = [f"{start + timedelta(seconds=t):%Y-%m-%dT%H:%M:%S.%f}" for t in times_s]
    cells = [f"{at},{rr}" for at, rr in zip(moments, RR_MS, strict=True)]
    return table(head, cells, times_s, columns)


def test_an_spo2_does_not_hide_intervals_under_an_unknown_label(read):
    assert_has_the_spo2(read(stamped("time,间期", {"SpO2": SPO2}), "night.csv"))


def test_parts_are_joined_though_only_one_may_hold_an_spo2(read_together):
    later = stamped("time,rr", {"Nivel": SPO2}, START + timedelta(seconds=120))
    night = read_together({"1.csv": stamped("time,rr", {"Nivel": 0 * SPO2}), "2.csv": later})
    assert (night.duration_s > 230, lost(night)) == (True, ["Nivel"])


def test_an_oximeters_own_file_ends_the_doubt(read_together):
    oximeter = made.oximeter_csv(RR_MS, "no pulse")
    night = read_together({"rr.csv": stamped("time,rr", {"Nivel": SPO2}), "o2.csv": oximeter})
    assert (night.spo2 is not None, lost(night)) == (True, [])


@pytest.mark.parametrize("name", ["spo2", "nivel"])
def test_a_series_of_its_own_in_json_counts_as_lost(read, name):
    night = read(json.dumps({"rr": RR_MS.tolist(), name: SPO2.tolist()}).encode(), "night.json")
    assert lost(night) == ["SpO2"]


def test_of_many_channels_only_a_few_samples_are_read():
    counts = []

    def read(first, stop):
        counts.append(stop - first)
        return np.zeros(stop - first)

    labels = [f"{stem} {number}" for stem in ("EEG", "X") for number in range(64)]
    tracks = tuple(
        Track(channel=Channel(label, "other", 256, "uV"), sample_count=256 * 28_800, read=read)
        for label in labels
    )
    source = Source(header=Header(), duration_s=28_800, tracks=tracks)
    assert with_unnamed_spo2(source, None) == (source, [])
    assert sum(counts) <= 64 * 50


def test_no_sample_file_gains_an_spo2_or_a_doubt(shared_data):
    opened = 0
    for path in sorted((shared_data / "formats").rglob("*.*")):
        if "wfdb" in path.parts and path.suffix != ".hea":
            continue
        try:
            with open_night(path) as night:
                source, opened = night.source, opened + 1
        except RecordingError:
            continue
        if source.header.format == "oximeter":
            continue
        assert "oximeter" not in path.name
        assert not night.doubtful_spo2, path.name
        assert not {"spo2-by-numbers", "oximeter-left-out"} & {n.code for n in source.notes}, path
    assert opened > 70
