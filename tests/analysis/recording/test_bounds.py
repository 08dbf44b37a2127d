"""Each limit, from both sides. What the largest files cost is in ``benchmarks.bounds``."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError
from analysis.recording.formats import sml
from analysis.recording.formats.json import pieces
from analysis.recording.formats.matlab import reader as matlab
from analysis.recording.formats.text import parsing, reader, text_file
from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import matlab_bytes
from tests.analysis.recording.text_files import notes_of

RR_MS = made.intervals_ms().tolist()
LISTS = {
    "JSON": lambda rr: json.dumps({"rr": rr}),
    "SML": lambda rr: f"<sml><R-R><Data>{' '.join(map(str, rr))}</Data></R-R></sml>",
    "one line": lambda rr: ",".join(map(str, rr)),
    "lines": lambda rr: "RR\n" + "\n".join(map(str, rr)),
}
DOCUMENTS = {
    "numbers": {"a": {"b": [{"rr": RR_MS}]}, "z": [1, 2]},
    "packets": {"data": [{"n": "},{", "hr": {"rr": RR_MS[n : n + 2]}} for n in range(0, 400, 2)]},
    "lists": {"rr": [RR_MS[n : n + 4] for n in range(0, 400, 4)], "z": [[1], [2]]},
    "bare or in a list": [{"rr": v if n % 2 else [v]} for n, v in enumerate(RR_MS)],
}


@pytest.mark.parametrize("form", LISTS)
def test_more_intervals_than_the_longest_recording_can_hold(read, monkeypatch, form):
    monkeypatch.setenv("APNEA_MAX_HOURS", "1")
    assert len(read(LISTS[form](RR_MS * 10).encode(), "rr").beats_s) == 4001
    with pytest.raises(RecordingError, match="over 12,000 intervals"):
        read(LISTS[form](RR_MS * 31).encode(), "rr")


@pytest.mark.parametrize("document", DOCUMENTS)
@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("window", [64, 101, 1000])
def test_json_reads_the_same_in_pieces_of_any_size(read, monkeypatch, document, indent, window):
    monkeypatch.setattr(pieces, "_WINDOW_CHARACTERS", window)
    night = read(json.dumps(DOCUMENTS[document], indent=indent).encode(), "rr.json")
    assert_allclose(np.diff(night.beats_s) * 1000, RR_MS)


def test_json_lines_that_end_within_a_line_are_read_up_to_it(read):
    night = read("".join(f'{{"rr": [{v}]}}\n' for v in RR_MS)[:-4].encode(), "rr.jsonl")
    assert (len(night.beats_s), "truncated-file" in notes_of(night)) == (400, True)


def test_sml_reads_the_same_in_blocks_of_any_size(read, monkeypatch):
    monkeypatch.setattr(sml, "_BLOCK_BYTES", 7)
    assert_allclose(np.diff(read(LISTS["SML"](RR_MS).encode(), "a.sml").beats_s) * 1000, RR_MS)


@pytest.mark.parametrize(
    ("nested", "most"),
    [
        (lambda depth: '{"a":' * depth + LISTS["JSON"](RR_MS) + "}" * depth, 15),
        (lambda depth: f"<sml>{'<a>' * depth}{LISTS['SML'](RR_MS)}{'</a>' * depth}</sml>", 28),
    ],
)
def test_nesting(read, monkeypatch, nested, most):
    monkeypatch.setattr(sml, "_BLOCK_BYTES", 256)
    assert len(read(nested(most).encode(), "rr").beats_s) == 401
    with pytest.raises(RecordingError, match="levels of nesting"):
        read(nested(most + 1).encode(), "rr")


def test_an_entity_in_sml_is_refused(read):
    with pytest.raises(RecordingError, match="damaged"):
        read(b'<!DOCTYPE sml [<!ENTITY a "800 ">]><sml><R-R>&a;&a;&a;&a;</R-R></sml>', "a.sml")


def test_a_line_is_never_cut_in_two(read, monkeypatch):
    monkeypatch.setattr(text_file, "_BLOCK_CHARACTERS", 1001)
    line = LISTS["one line"](RR_MS).encode()
    monkeypatch.setattr(text_file, "_LONGEST_LINE_CHARACTERS", len(line) + 1)
    assert_allclose(np.diff(read(line, "rr.txt").beats_s) * 1000, RR_MS)
    with pytest.raises(RecordingError, match="characters in one line"):
        read(line + b",800", "rr.txt")


def test_a_table_of_mostly_blank_lines(read):
    with pytest.raises(RecordingError, match="most of them empty"):
        read((b"7," * 500 + b"\n" * 500) * 60, "wide.csv")


def test_a_long_table_is_refused_by_its_first_rows(read, monkeypatch):
    monkeypatch.setenv("APNEA_MAX_HOURS", "1")
    monkeypatch.setattr(text_file, "_BLOCK_CHARACTERS", 2000)
    for module in (parsing, reader):
        monkeypatch.setattr(module, "LONG_TABLE_ROWS", 1000)
    rr_ms = made.intervals_ms(8000).tolist()
    assert len(read(LISTS["lines"](rr_ms[:4000]).encode(), "rr").beats_s) == 4001
    with pytest.raises(RecordingError, match="By its first rows, the recording spans about 2 h"):
        read(LISTS["lines"](rr_ms).encode(), "rr")


def test_matlab_is_unpacked_only_as_far_as_an_ecg_packs(read, monkeypatch):
    monkeypatch.setattr(matlab, "_BYTES_OF_ANY_FILE", 0)
    ecg = {"ecg": made.ecg_uv() / 1000, "fs": 130}
    assert read(matlab_bytes(ecg, do_compression=True), "a.mat").duration_s == 30
    with pytest.raises(RecordingError, match="bytes unpacked"):
        read(matlab_bytes(ecg | {"z": np.zeros(10**5)}, do_compression=True), "a.mat")
