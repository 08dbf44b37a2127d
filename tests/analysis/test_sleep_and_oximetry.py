"""The shipped chain on real nights that could mislead it."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import Recording
from analysis.scoring import Review, rescore


def read(shared_data, name):
    return analysis.read_recording(shared_data / f"{name}.hea")


def cut(recording, start_h, hours):
    beats_s = recording.beats_s - start_h * 3600
    return Recording.from_beats(beats_s[(beats_s >= 0) & (beats_s < hours * 3600)], hours * 3600)


def codes(notes):
    return [note.code for note in notes]


def without_and_with_flat_spo2(shared_data, name):
    recording = replace(read(shared_data, name), spo2=None)
    flat = replace(recording, spo2=np.full(int(recording.duration_s), 97.0))
    return analysis.analyze(recording), analysis.analyze(flat)


@pytest.mark.parametrize("name", ["ucddb/ucddb010", "hugcdn/oxi_nd01"])
def test_a_flat_spo2_never_clears_a_heart_that_shows_apnea(shared_data, name):
    alone, flat = without_and_with_flat_spo2(shared_data, name)
    assert (alone.decision, alone.signals_used, alone.oximetry) == ("apnea", ("beats",), None)
    assert (flat.decision, codes(flat.reasons)) == ("inconclusive", ["signals-disagree"])


def test_a_heart_beyond_any_healthy_one_stands_against_a_flat_spo2(shared_data):
    alone, flat = without_and_with_flat_spo2(shared_data, "apnea-ecg/a05")
    assert (flat.decision, flat.ahi, flat.signals_used) == ("apnea", alone.ahi, ("beats", "spo2"))
    assert "flat-spo2" in codes(flat.cautions)


@pytest.mark.parametrize(("name", "decision"), [("d07", "apnea"), ("c08", "inconclusive")])
def test_an_oximeter_alone_shows_apnea_but_gives_no_ahi_and_clears_nobody(
    shared_data, name, decision
):
    result = analysis.analyze(replace(read(shared_data, f"hugcdn/oxi_{name}"), beats_s=None))
    assert (result.decision, result.ahi.estimate, result.signals_used) == (
        decision,
        None,
        ("spo2",),
    )
    apnea_share = np.mean([minute.label == "apnea" for minute in result.minutes])
    assert apnea_share > 0.2 if decision == "apnea" else apnea_share < 0.02


@pytest.mark.parametrize(("valid_share", "is_read"), [(0.68, False), (0.72, True)])
def test_a_probe_that_is_mostly_lost_costs_the_night_nothing(shared_data, valid_share, is_read):
    recording = read(shared_data, "hugcdn/oxi_d07")
    spo2 = recording.spo2.copy()
    spo2[int(valid_share * len(spo2)) :] = 0
    result, alone = (analysis.analyze(replace(recording, spo2=each)) for each in (spo2, None))
    assert ("spo2" in result.signals_used, result.ahi != alone.ahi) == (is_read, is_read)
    assert result.minutes[-5].probability == alone.minutes[-5].probability
    assert (result.decision, result.oximetry.odi_3 > 20) == ("apnea", True)


def test_in_fibrillation_the_oximeter_can_show_apnea_but_no_normal_night(shared_data):
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.45, 1.15, 25_000))
    ill, well = (
        analysis.analyze(Recording.from_beats(beats_s, spo2=read(shared_data, name).spo2[:20_000]))
        for name in ("hugcdn/oxi_d07", "hugcdn/oxi_c08")
    )
    assert (ill.decision, ill.ahi.estimate, ill.sleep.minutes) == ("apnea", None, None)
    assert (well.decision, well.oximetry.odi_3 < 5) == ("inconclusive", True)


# The first one's heart hardly looks asleep. The hours are those of 01:30 and 05:00.
@pytest.mark.parametrize(
    ("record", "small_hours"), [("16265", (17.5, 21)), ("17453", (16.2, 19.7))]
)
def test_a_holters_night_is_found_and_its_day_gets_no_verdict(shared_data, record, small_hours):
    recording = read(shared_data, f"nsrdb/{record}")
    result = analysis.analyze(recording)
    (night,) = result.sleep.windows
    assert 12 < night.start_s / 3600 < small_hours[0] < small_hours[1] < night.end_s / 3600
    assert result.decision == "normal"
    by_day = Review(lights_off_minute=59, lights_on_minute=539)
    for day in (analysis.analyze(cut(recording, 1, 8)), rescore(result, by_day)):
        assert (day.decision, codes(day.reasons)) == ("inconclusive", ["little-sleep"])


def test_two_hours_rule_in_but_not_out(shared_data):
    ill, well = (cut(read(shared_data, f"apnea-ecg/{name}"), 2, 2) for name in ("a01", "c05"))
    assert analysis.analyze(ill).decision == "apnea"
    assert codes(analysis.analyze(well).reasons) == ["too-little-signal"]


@pytest.mark.parametrize("record", ["ucddb010", "ucddb019"])
def test_agreeing_with_the_labels_changes_nothing(shared_data, record):
    result = analysis.analyze(read(shared_data, f"ucddb/{record}"))
    normal = {i: "normal" for i, minute in enumerate(result.minutes) if minute.label == "normal"}
    assert rescore(result, Review(labels=normal)) == result
    assert result.decision != "normal"


@pytest.mark.parametrize(
    ("name", "code"), [("ucddb/ucddb015", "fast-rate"), ("afdb/04043", "irregular-rhythm")]
)
def test_what_else_the_beats_show_is_a_caution(shared_data, name, code):
    result = analysis.analyze(read(shared_data, name))
    assert code in codes(result.cautions)
    assert {m.label for m in result.minutes if (m.heart_rate_bpm or 0) > 200} <= {"unscored"}
