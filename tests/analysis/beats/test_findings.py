import numpy as np
import pytest

from analysis import Recording, read_recording
from analysis.beats.findings import rhythm_events
from analysis.beats.quality import Quality, assess_quality
from analysis.beats.rhythm import Rhythm
from analysis.preparation import prepare_night
from analysis.simulation import ecg_from_beats

FS = 200.0


def findings(recording):
    _, quality, rhythm = prepare_night(recording)
    return rhythm_events(quality, rhythm)


@pytest.mark.parametrize(
    ("bpm", "kind"),
    [(230, "fast-rate"), (132, "fast-rate"), (128, None), (36, None), (34, "slow-rate")],
)
def test_a_sustained_extreme_rate_is_one_episode(bpm, kind):
    beats_s = np.concatenate([np.arange(300), np.arange(300, 480, 60 / bpm), np.arange(480, 900)])
    _, quality, rhythm = prepare_night(Recording.from_beats(beats_s))
    found = [(e.kind, e.start_s, e.end_s, e.size) for e in rhythm_events(quality, rhythm)]
    assert found == ([(kind, 300, 480, pytest.approx(bpm, abs=1))] if kind else [])
    assert np.flatnonzero(rhythm.extreme_rate).tolist() == ([5, 6, 7] if kind else [])


@pytest.mark.parametrize(
    ("pattern", "episodes"),
    [(".xxxx.", []), (".xxxxx.", [(1, 6)]), ("xxx..xx.", [(0, 7)]), ("xxxxx...xx", [(0, 5)])],
)
def test_an_irregular_episode_has_five_minutes_and_no_long_break(pattern, episodes):
    irregular = np.array([each == "x" for each in pattern])
    always = np.ones(len(pattern), dtype=bool)
    quality = Quality(always, always, always * 1.0, always * 1.0, always * 90.0)
    events = rhythm_events(quality, Rhythm(irregular, ~always, ~always, ~always))
    assert [(e.start_s / 60, e.end_s / 60) for e in events] == episodes


def ecg_with_pause(length_s=5.0, noise_mv=0.01):
    beats_s = np.concatenate([np.arange(1.0, 81), np.arange(80 + length_s, 179)])
    return ecg_from_beats(beats_s, FS, 180, noise_mv=noise_mv), beats_s


def pauses(ecg, beats_s, recorded=None):
    recording = Recording.from_ecg(ecg if recorded is None else recorded, FS)
    return assess_quality(recording, ecg, beats_s).pauses_s.tolist()


def during(start_s, end_s):
    return slice(round(start_s * FS), round(end_s * FS))


def test_a_pause_is_found_in_an_ecg_but_never_in_a_list_of_beats():
    ecg, beats_s = ecg_with_pause()
    (pause,) = findings(Recording.from_ecg(ecg, FS))
    assert (pause.kind, pause.start_s, pause.end_s) == ("pause", 80, 85)
    assert findings(Recording.from_beats(beats_s)) == []


@pytest.mark.parametrize(("length_s", "count"), [(2.9, 0), (3.1, 1), (19.5, 1), (20.5, 0)])
def test_a_pause_lasts_3_to_20_seconds(length_s, count):
    assert len(pauses(*ecg_with_pause(length_s))) == count


@pytest.mark.parametrize(
    ("value", "length_s", "count"), [(np.nan, 0.1, 0), (0, 1.1, 0), (0, 0.9, 1)]
)
def test_a_gap_or_a_dead_line_is_no_pause(value, length_s, count):
    ecg, beats_s = ecg_with_pause()
    ecg[during(82, 82 + length_s)] = value
    assert len(pauses(ecg, beats_s)) == count


@pytest.mark.parametrize(("size", "count"), [(0.2, 0), (0.08, 1)])
def test_a_missed_small_beat_is_no_pause(size, count):
    ecg, beats_s = ecg_with_pause()
    assert len(pauses(ecg + size * ecg_from_beats([82.0], FS, 180), beats_s)) == count


@pytest.mark.parametrize(("height_mv", "count"), [(0.7, 0), (0.3, 1)])
def test_a_missed_wide_beat_is_no_pause(height_mv, count):
    ecg, beats_s = ecg_with_pause()
    ecg[during(82, 82.4)] += height_mv * np.hanning(80)
    assert len(pauses(ecg, beats_s)) == count


@pytest.mark.parametrize(("gain", "count"), [(0.4, 0), (0.6, 1)])
def test_a_fading_signal_is_no_pause(gain, count):
    ecg, beats_s = ecg_with_pause()
    ecg[during(79.5, 84.5)] *= gain
    assert len(pauses(ecg, beats_s)) == count


@pytest.mark.parametrize(("shift_mv", "count"), [(1.7, 0), (1.0, 1)])
def test_a_saturated_amplifier_is_no_pause(shift_mv, count):
    ecg, beats_s = ecg_with_pause()
    recorded = ecg.copy()
    recorded[during(80.5, 84.5)] += shift_mv
    assert len(pauses(ecg, beats_s, recorded)) == count


@pytest.mark.parametrize(("noise_mv", "count"), [(0.1, 0), (0.02, 1)])
def test_silence_counts_only_in_a_clean_minute(noise_mv, count):
    ecg, beats_s = ecg_with_pause(noise_mv=noise_mv)
    ecg[during(80.5, 84.9)] *= 0.2
    assert len(pauses(ecg, beats_s)) == count


@pytest.mark.parametrize(
    ("record", "kinds"),
    [
        ("ucddb/ucddb015", {"fast-rate"}),
        ("afdb/04043", {"irregular-rhythm"}),
        ("apnea-ecg/c01", set()),
        ("mitdb/232", {"pause"}),
        ("mitdb/116", set()),
    ],
)
def test_real_recordings(shared_data, record, kinds):
    assert {e.kind for e in findings(read_recording(shared_data / f"{record}.hea"))} == kinds
