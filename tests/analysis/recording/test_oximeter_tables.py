"""An oximeter is known by its numbers, whatever its columns are called."""

import json
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError
from analysis.recording import MissingDetailError
from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import wellue_bytes
from tests.analysis.recording.text_files import START, notes_of, start_of

TIMES_S = np.arange(0, 1200, 4)
SPO2 = made.saturation_at(TIMES_S)
RESTLESS = np.random.default_rng(0).integers(-3, 4, len(TIMES_S))
PULSE = 62 + RESTLESS
READINGS = np.column_stack([SPO2, PULSE, 0 * SPO2])
CLOCK = "{at:%H:%M:%S %d/%m/%Y}"


def table(head, row, spo2=SPO2, pulse=PULSE):
    lines = [
        row.format(at=START + timedelta(seconds=int(t)), t=t, s=s, p=p, index=1 + t % 7 / 10)
        for t, s, p in zip(TIMES_S, spo2, pulse, strict=True)
    ]
    return "\n".join([*filter(None, [head]), *lines, ""]).encode()


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Aika,Happitaso,Syke,Liike", CLOCK + ",{s},{p},0"),
        ("Ώρα;Σφυγμός;Κορεσμός", CLOCK + ";{p};{s}"),
        ("Ora,Livello,Frequenza,Indice,Soglia", CLOCK + ",{s},{p},{index},88"),
        ("", CLOCK + ",{s},{p}"),
        ("时间,血氧", "{at:%Y年%m月%d日 %H:%M:%S},{s}"),
        ("Czas,Poziom,Tętno", "{at:%H:%M:%S} paź {at:%d %Y},{s},{p}"),
        ("Signal Type: SPO2_Type\nUnit: %\n\nData:", "{at:%d.%m.%Y %H:%M:%S},000; {s}"),
        ("", "{at:%m/%d/%y %H:%M:%S} SN=12 SPCO=--.-% SPO2={s:03}% BPM={p:03} ALARM=0000"),
        ("J,M,T,Std,Min,Sek,Puls,Wert", "{at:%Y,%m,%d,%H,%M,%S},{p},{s}"),
        ("Hour,Min,Sec,SpO2", "{at:%H,%M,%S},{s}"),
    ],
)
def test_any_language_and_layout(read, head, row):
    night = read(table(head, row), "o2.csv")
    assert_allclose(night.spo2[::4], SPO2)
    assert night.header.start_time == START.time()


def test_in_json(read):
    rows = [
        {"timestamp": made.EPOCH_S + int(t), "spo2": int(s), "pulse": int(p)}
        for t, s, p in zip(TIMES_S, SPO2, PULSE, strict=True)
    ]
    night = read(json.dumps(rows).encode(), "o2.json")
    assert_allclose(night.spo2[::4], SPO2)
    assert [channel.label for channel in night.header.channels] == ["SpO2", "Pulse"]


@pytest.mark.parametrize("mark", [0, 127, 255, 500])
def test_marks_for_a_lost_probe_do_not_hide_it(read, mark):
    spo2, pulse = (np.where(TIMES_S < 400, mark, values) for values in (SPO2, PULSE))
    assert_allclose(read(table("a,b,c", CLOCK + ",{s},{p}", spo2, pulse), "o").spo2[::4], spo2)


@pytest.mark.parametrize(
    ("spo2", "pulse", "choices"),
    [
        (SPO2, PULSE + 28, ["b", "c"]),
        (SPO2 - 14, PULSE + 33, ["b", "c"]),
        (SPO2 - 14, PULSE, ["b"]),
        (SPO2 + 0.5, PULSE, ["b"]),
        (SPO2, SPO2 - 25, ["b"]),
    ],
    ids=["a fast pulse", "hypoxaemia and a fast pulse", "too low", "decimals", "two heart rates"],
)
def test_a_doubt_is_asked_about_and_the_answer_taken(read, read_together, spo2, pulse, choices):
    pulse = np.repeat(pulse[::2], 2)
    content = table("a,b,c", CLOCK + ",{s},{p}", spo2, pulse)
    with pytest.raises(MissingDetailError, match="Choose the SpO2's column") as asked:
        read_together({"rr.csv": made.rr_csv(made.intervals_ms()), "o2.csv": content})
    assert asked.value.needs == "spo2_column"
    assert [preview.label for preview in asked.value.previews] == choices
    assert asked.value.previews[0].values == tuple(spo2)
    assert_allclose(read(content, "o2.csv", spo2_column="b").spo2[::4], spo2)


@pytest.mark.parametrize(
    ("head", "values"),
    [("time,HR,cadence", SPO2), ("time,Temp (°F),HR", SPO2), ("a,b,c", 100 - TIMES_S // 100)],
    ids=["named otherwise", "a temperature", "a battery"],
)
def test_what_is_no_saturation_is_not_taken(read, head, values):
    with pytest.raises(RecordingError, match="not a recording"):
        read(table(head, CLOCK + ",{s},{p}", values), "other.csv")


def test_readings_without_times_need_their_rate(read):
    with pytest.raises(RecordingError, match="not their times"):
        read(table("SpO2,Pulse", "{s},{p}"), "o2.csv")
    assert_allclose(read(table("SpO2,Pulse", "{s},{p}"), "o2.csv", fs=0.25).spo2[::4], SPO2)


@pytest.mark.parametrize(("version", "step_s"), [(3, 4), (3, 2), (5, 2)])
def test_wellues_binary_file(read, version, step_s):
    readings = READINGS.copy()
    readings[10], readings[20, 2] = (255, 255, 0), 1
    night = read(wellue_bytes(readings, version=version, step_s=step_s, mean=94), "20260314235800")
    assert (start_of(night), night.duration_s, night.notes) == (START, 300 * step_s, ())
    assert_allclose(night.spo2[::step_s], np.where(np.isin(range(300), (10, 20)), np.nan, SPO2))


def test_a_wellue_file_that_is_cut_off_or_at_odds_with_itself_says_so(read):
    night = read(wellue_bytes(READINGS)[: 40 + 5 * 150], "a.vld")
    assert (night.duration_s, list(notes_of(night))) == (600, ["truncated-file"])
    assert "spo2-summary-differs" in notes_of(read(wellue_bytes(READINGS, mean=90), "a.vld"))


@pytest.mark.parametrize(
    ("fields", "cause"), [({"version": 4}, "version 4"), ({"step_s": 3}, "fit")]
)
def test_a_wellue_file_of_another_kind_is_refused(read, fields, cause):
    with pytest.raises(RecordingError, match=cause):
        read(wellue_bytes(READINGS, **fields), "a.vld")


def test_a_saturation_in_a_list_of_beats_is_used_or_told(read):
    rr_ms = made.intervals_ms().tolist()
    rows = [f"{rr},{94 + n // 20 % 3}\n" for n, rr in enumerate(rr_ms)]
    assert np.nanmax(read(("RR,Кислород\n" + "".join(rows)).encode(), "rr.csv").spo2) == 96
    night = read(json.dumps({"rr": rr_ms, "spo2": SPO2.tolist()}).encode(), "rr.json")
    assert "oximeter-left-out" in notes_of(night)
