import numpy as np
import pytest
from scipy.signal import freqz

import analysis
from analysis.beats import DETECTORS, kozia
from analysis.evaluation.beats import count_record, f1, match_beats
from analysis.simulation import ecg_from_beats

every_detector = pytest.mark.parametrize("method", DETECTORS.names)


def beats(bpm=70, seconds=120):
    times_s = np.cumsum(np.random.default_rng(0).normal(1, 0.03, 4 * seconds)) * 60 / bpm
    return times_s[times_s < seconds - 0.5]


@every_detector
@pytest.mark.parametrize(("fs", "sign"), [(100, 1), (128.5, -1), (300, 1), (1000, -1)])
def test_every_beat_to_a_fraction_of_a_sample(method, fs, sign):
    true_s = beats()
    ecg = sign * ecg_from_beats(true_s, fs, 120, noise_mv=0.01) + 8
    found_s = analysis.detect_beats(ecg, fs, method)
    assert found_s == pytest.approx(true_s, abs=0.002)


@every_detector
@pytest.mark.parametrize("bpm", [38, 130, 180])
def test_slow_and_fast_hearts(method, bpm):
    true_s = beats(bpm)
    found_s = analysis.detect_beats(ecg_from_beats(true_s, 300, 120, noise_mv=0.01), 300, method)
    assert match_beats(found_s, true_s)[1:].sum() <= 0.005 * len(true_s)


@every_detector
@pytest.mark.parametrize("filling", [np.nan, 0, "noise"])
def test_a_bad_stretch_costs_only_the_beats_near_it(method, filling):
    true_s = beats(seconds=240)
    ecg = ecg_from_beats(true_s, 200, 240, noise_mv=0.01)
    noise = np.random.default_rng(0).normal(0, 3, 12_000)
    ecg[:12_000] = ecg[24_000:36_000] = noise if filling == "noise" else filling
    # Kozia's threshold remembers 24 s.
    reach_s = 25 if method.startswith("emd") else 8 if method == "pan-tompkins" else 3

    def away(times_s):
        return times_s[((times_s > 60 + reach_s) & (times_s < 117)) | (times_s > 180 + reach_s)]

    found_s = analysis.detect_beats(ecg, 200, method)
    assert away(found_s) == pytest.approx(away(true_s), abs=0.01)


@every_detector
@pytest.mark.parametrize("ecg", [[], np.zeros(5), np.full(9000, 3.0), np.full(9000, np.nan)])
def test_no_signal_has_no_beats(method, ecg):
    assert len(analysis.detect_beats(ecg, 100, method)) == 0


@pytest.mark.parametrize(
    ("method", "floor"), [("default", 0.996), ("pan-tompkins", 0.99), ("emd", 0.985)]
)
def test_the_floor_on_real_records(shared_data, method, floor):
    paths = sorted((shared_data / "mitdb").glob("*.hea"))[::6]
    assert f1([count_record(p, [(method, lambda *same: same)])[0] for p in paths]) >= floor


@pytest.mark.parametrize("fs", [100, 300])
def test_kozias_stop_bands_lie_at_8_and_20_hz(fs):
    gain = np.abs(freqz(kozia._band_pass_taps(fs), worN=[4, 8, 14, 20, 30], fs=fs)[1])
    assert gain == pytest.approx([0, 0, 1, 0, 0], abs=0.02)


def test_kozias_slope_check_takes_the_r_wave_and_not_a_deeper_q():
    modes = np.zeros(3000)
    modes[100::250], modes[110::250] = -1.5, 1
    modes += 0.01 * np.sin(np.arange(3000))
    found_s = kozia._decide(lambda start, stop: modes[start:stop], len(modes), 250)
    assert found_s * 250 == pytest.approx(np.arange(110, 3000, 250))


def test_the_online_mode_waits_for_one_segment_and_no_more():
    ecg = ecg_from_beats(beats(seconds=40), 250, 40, noise_mv=0.05)
    changed = np.where(np.arange(len(ecg)) < 30 * 250, ecg, 50 * ecg[::-1])
    whole, cut = (kozia.detect_online(each, 250) for each in (ecg, changed))
    assert np.array_equal(whole[whole < 26.7], cut[cut < 26.7])
    assert len(whole[whole < 26.7]) == len(beats()[beats() < 26.7])
