"""The ECG as text: its rate and its dropped packets come from its stamps."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis import RecordingError
from analysis.recording import MissingDetailError
from analysis.recording.formats.text import parsing, reader, text_file
from tests.analysis.recording.text_files import START, column, ecg_uv, notes_of, rows, start_of

SHIMMER = (
    '"sep=\t"\nS_Timestamp_Unix_CAL\tS_ECG_Status1_CAL\tS_ECG_LL-RA_24BIT_CAL\t\n'
    "ms\tno_units\tmV\t\n"
)
# The heading, a row, and whether it tells the start.
LAYOUTS = {
    "ECGLogger": ("time,ecg,hr,rr,marker\n", "{unix_ns},{k}", True),
    "Polar Sensor Logger": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n",
        "{at:%Y-%m-%dT%H:%M:%S.%f};599616{ms:06d}000000;{ms};{v}",
        True,
    ),
    "Movesense": ("timestamp,sample\n", "{ms},{v}", False),
    "Shimmer": (SHIMMER, "{unix_ms}\t128\t{k}\t", True),
    "PhysioNet": ("'Elapsed time','ECG'\n'seconds','mV'\n", "{t:.3f},{k}", False),
    "PhysioNet's clock": (
        "'Time and date','ECG'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'\n",
        "'[{at:%H:%M:%S.%f %d/%m/%Y}]',{k}",
        True,
    ),
    "no heading": ("", "{t:.4f} {k}", False),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4)
@given(
    fs=st.sampled_from([125, 130, 256, 512]), first=st.integers(100, 1000), lost=st.integers(0, 400)
)
def test_each_layout_reads_back_the_same(read, layout, fs, first, lost):
    head, row, has_start = LAYOUTS[layout]
    samples = ecg_uv(fs, 15)
    kept = np.delete(np.arange(len(samples)), np.arange(first, first + lost * (lost > 3)))
    recording = read(rows(row, samples[kept], kept / fs, head), "ecg.csv")
    expected = np.full(len(samples), np.nan)
    expected[kept] = samples[kept] / 1000
    assert recording.fs == fs
    assert_allclose(recording.ecg, expected, atol=1e-5)
    assert start_of(recording) == START if has_start else recording.header.start_time is None


TRUE_HZ, PACKET = 130.17, 73
SAMPLES = np.tile(ecg_uv(), 8)[: 400 * PACKET]
ROWS = np.arange(len(SAMPLES))
PACKET_END_S = (ROWS // PACKET + 1) * PACKET / TRUE_HZ
LATE_S = np.random.default_rng(0).exponential(0.03, 400)[ROWS // PACKET]
STAMPINGS = {
    "each sample": ROWS / TRUE_HZ,
    "each packet": PACKET_END_S,
    "on arrival": PACKET_END_S + LATE_S,
    "back from arrival": PACKET_END_S + LATE_S - (PACKET - ROWS % PACKET) / 130,
    "whole seconds": np.floor(ROWS / TRUE_HZ),
}


@pytest.mark.parametrize("stamping", STAMPINGS)
@pytest.mark.parametrize("dropped", [(), (100, 250, 251, 252)])
def test_the_true_rate_and_the_dropped_packets(read, stamping, dropped):
    kept = ~np.isin(ROWS // PACKET, dropped)
    text = rows("{unix_ms},{v}", SAMPLES[kept], STAMPINGS[stamping][kept], "time,ecg\n")
    recording = read(text, "ecg.csv")
    assert recording.fs == pytest.approx(TRUE_HZ, abs=0.02)
    assert np.isnan(recording.ecg).sum() == pytest.approx(PACKET * len(dropped), abs=4)
    assert ("gaps" in notes_of(recording)) == bool(dropped)


def test_a_long_table_is_read_in_blocks_like_a_short_one(read, monkeypatch):
    head, row, _ = LAYOUTS["Polar Sensor Logger"]
    text = rows(row, ecg_uv(), np.arange(3900) / 130, head)
    whole = read(text, "ecg.txt")
    monkeypatch.setattr(text_file, "_BLOCK_CHARACTERS", 50_000)
    for module in (parsing, reader):
        monkeypatch.setattr(module, "LONG_TABLE_ROWS", 1000)
    assert_allclose(read(text, "ecg.txt").ecg, whole.ecg)


def test_the_limit_on_text(read, monkeypatch):
    text = rows("{t:.3f},{k}", ecg_uv(), np.arange(3900) / 130)
    monkeypatch.setenv("APNEA_MAX_TEXT_VALUES", "7800")
    assert len(read(text, "ecg.txt").ecg) == 3900
    monkeypatch.setenv("APNEA_MAX_TEXT_VALUES", "7799")
    with pytest.raises(RecordingError, match="APNEA_MAX_TEXT_VALUES"):
        read(text, "ecg.txt")


@pytest.mark.parametrize("head", ["", "ECG\n", "n,ECG\n"])
def test_a_rate_is_never_guessed(read, head):
    text = rows("{n},{k}" if "," in head else "{k}", ecg_uv(250), np.zeros(7500), head)
    with pytest.raises(MissingDetailError) as asked:
        read(text, "ecg.txt")
    assert asked.value.needs == "rate"
    assert read(text, "ecg.txt", fs=250).duration_s == 30
    for impossible_hz in (80, 700):
        with pytest.raises(MissingDetailError, match="the heart would beat"):
            read(text, "ecg.txt", fs=impossible_hz)


@pytest.mark.parametrize(
    "head", ["# Sampling rate: 250 Hz\n", "Sample Rate,250 hertz\n\nUnit,µV\n\n", "fs=250\nECG\n"]
)
def test_a_stated_rate_holds_against_a_given_one(read, head):
    recording = read(column(ecg_uv(250), head), "ecg.txt", fs=300)
    assert recording.fs == 250
    assert "rate-ignored" in notes_of(recording)


def test_opensignals_counter_shows_a_loss(read):
    device = {"sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "sampling rate": 100}
    head = f"# OpenSignals Text File Format\n# {json.dumps({'d': device})}\n# EndOfHeader\n"
    lines = [f"{n % 16}\t0\t{n % 7}\t{v // 5 + 512}\t\n" for n, v in enumerate(ecg_uv(100))]
    recording = read((head + "".join(lines[:500] + lines[505:])).encode(), "ecg.txt")
    assert (recording.channel, recording.duration_s) == ("A2", 30)
    assert np.flatnonzero(np.isnan(recording.ecg)).tolist() == [*range(500, 505)]


def test_packets_of_samples_in_a_row_or_in_json(read):
    packets = ecg_uv(125, 32).reshape(-1, 16).tolist()
    kept = [(9000 + 128 * n, packet) for n, packet in enumerate(packets) if n != 70]
    as_json = {"data": [{"ecg": {"Samples": packet, "Timestamp": ms}} for ms, packet in kept]}
    as_rows = "\n".join(",".join(map(str, [ms, *packet])) for ms, packet in kept)
    as_cells = "timestamp,ecg\n" + "\n".join(f'{ms},"{packet}"' for ms, packet in kept)
    expected = np.where(np.arange(4000) // 16 == 70, np.nan, ecg_uv(125, 32) / 1000)
    for text in (json.dumps(as_json), as_rows, as_cells):
        recording = read(text.encode(), "ecg.txt")
        assert recording.fs == 125
        assert_allclose(recording.ecg, expected, atol=1e-5)


def test_other_columns_are_channels(read):
    times_s = np.arange(3750) / 125
    lines = [
        f"{t:.3f}, {np.sin(t):.3f}, {v / 1000}" for t, v in zip(times_s, ecg_uv(125), strict=True)
    ]
    recording = read("\n".join(["Time [s], RESP, II", *lines]).encode(), "signals.csv")
    assert recording.channel == "II"
    assert [signal.channel.kind for signal in recording.read_sensors()] == ["effort"]
