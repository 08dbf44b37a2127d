"""The whole chain. Above all, nothing that hides apnea may come out as normal."""

import json

import edfio
import numpy as np
import pytest
import wfdb

import analysis
from analysis import Recording, Result
from analysis.simulation import ecg_from_beats, simulate_night

FS = 100
SECONDS = 5 * 3600
RANDOM = np.random.default_rng(0)


@pytest.fixture(scope="module")
def sick():
    return simulate_night(hours=5, fs=FS, apnea_fraction=0.6, seed=3)


def of_ecg(ecg):
    return analysis.analyze(Recording.from_ecg(np.asarray(ecg, dtype=np.float32), FS))


def labels(result):
    return np.array([minute.label for minute in result.minutes])


def codes(result):
    return [reason.code for reason in result.reasons]


def test_the_result_has_the_documented_form_and_reads_back(sick):
    result = of_ecg(sick.ecg)
    plain = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (plain["schema"], plain["decision"]) == (1, "apnea")
    assert plain["ahi"]["low"] < plain["ahi"]["estimate"] < plain["ahi"]["high"]
    assert [minute["start_s"] for minute in plain["minutes"]] == list(range(0, SECONDS, 60))
    assert Result.from_dict(plain) == result
    from_beats = analysis.analyze(Recording.from_beats(sick.beats_s, SECONDS))
    assert np.mean(labels(from_beats) == labels(result)) >= 0.97


def test_a_healthy_night_can_be_normal(shared_data):
    healthy = analysis.read_recording(shared_data / "apnea-ecg" / "c01.hea")
    ecg = ecg_from_beats(healthy.beats_s, FS, healthy.duration_s, noise_mv=0.01)
    assert of_ecg(ecg).decision == "normal"


def test_a_heart_that_hardly_swings_is_not_called_normal():
    result = of_ecg(simulate_night(hours=5, fs=FS, apnea_fraction=0).ecg)
    assert set(labels(result)) == {"normal"}
    assert (result.decision, codes(result)) == ("inconclusive", ["blunted-response"])


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros_like,
        lambda t: np.full(len(t), np.nan),
        lambda t: RANDOM.normal(size=len(t)),
        lambda t: np.cumsum(RANDOM.normal(0, 0.01, len(t))),
        lambda t: np.sin(2 * np.pi * 0.25 * t),
        lambda t: np.sin(np.pi * (1.1 * t + 0.05 * np.sin(t))) ** 4,
        lambda t: np.sign(np.sin(2 * np.pi * t)),
    ],
    ids=["flat", "absent", "noise", "drift", "breathing", "pulse", "calibration"],
)
def test_what_is_no_ecg_gets_no_decision(signal):
    result = of_ecg(signal(np.arange(SECONDS * FS) / FS))
    assert result.decision == "inconclusive"
    assert np.mean(labels(result) == "unscored") > 0.98


def test_real_electrode_motion_is_no_ecg(shared_data):
    noise = wfdb.rdrecord(str(shared_data / "nstdb" / "em"), channels=[0])
    result = analysis.analyze(Recording.from_ecg(noise.p_signal[:, 0], noise.fs))
    assert result.scored_minutes == 0


def test_hours_with_the_lead_off_are_unscored_and_the_findings_still_show(sick):
    ecg = sick.ecg.copy()
    ecg[: 1800 * FS], ecg[7200 * FS : 10_800 * FS] = 0, 5
    result = of_ecg(ecg)
    assert set(labels(result)[:30]) | set(labels(result)[120:180]) == {"unscored"}
    assert (result.decision, codes(result)) == ("apnea", ["high-estimate"])
    assert result.scored_minutes < 240


@pytest.mark.parametrize("change", [np.negative, lambda ecg: np.clip(ecg, -0.3, 0.7)])
def test_an_inverted_or_clipped_lead_still_shows_apnea(sick, change):
    assert of_ecg(change(sick.ecg)).decision == "apnea"


@pytest.mark.parametrize(
    ("rr_s", "code"),
    [
        (RANDOM.uniform(0.45, 1.15, 22_000), "irregular-rhythm"),
        (np.tile([0.55, 1.25], 10_000) + RANDOM.normal(0, 0.01, 20_000), "irregular-rhythm"),
        (np.full(20_000, 60 / 70), "fixed-rate"),
    ],
    ids=["fibrillation", "bigeminy", "paced"],
)
def test_a_rhythm_that_cannot_show_apnea(rr_s, code):
    beats_s = np.cumsum(rr_s)
    result = of_ecg(ecg_from_beats(beats_s, FS, int(beats_s[-1]), noise_mv=0.01))
    assert (result.decision, codes(result)[0]) == ("inconclusive", code)


@pytest.mark.parametrize("model", ["default", "rr-edr", "hrv-edr"])
@pytest.mark.parametrize("seconds", [2, 61, 400])
def test_a_few_minutes_are_inconclusive_with_every_model(sick, model, seconds):
    recording = Recording.from_ecg(sick.ecg[: seconds * FS], FS)
    assert analysis.analyze(recording, model=model).decision == "inconclusive"


def test_the_same_samples_as_edf_give_the_same_labels(shared_data, tmp_path):
    recording = analysis.read_recording(shared_data / "apnea-ecg-signal" / "a01p.hea")
    signal = edfio.EdfSignal(
        recording.ecg[: len(recording.ecg) // FS * FS].astype(float),
        FS,
        label="ECG",
        physical_dimension="mV",
        physical_range=(-10.24, 10.235),
        digital_range=(-2048, 2047),
    )
    edfio.Edf([signal]).write(tmp_path / "night.edf")
    as_edf = analysis.analyze(analysis.read_recording(tmp_path / "night.edf"))
    assert labels(as_edf).tolist() == labels(analysis.analyze(recording)).tolist()


@pytest.mark.parametrize("model", ["default", "rr-edr"])
def test_an_oximeter_alone_shows_apnea_but_never_a_normal_night(model):
    def of(percent):
        return analysis.analyze(Recording.from_spo2(percent, 1), model=model)

    dipping = 94 + 3 * np.sin(2 * np.pi * np.arange(3 * 3600) / 60)
    ill, well, lost = of(dipping), of(np.full(5 * 3600, 96)), of(np.zeros(600))
    assert (ill.decision, well.decision, lost.decision) == ("apnea", "inconclusive", "inconclusive")
    assert (ill.oximetry.odi_4, ill.oximetry.coverage) == (pytest.approx(60, abs=1), 1)
    for result in (ill, well, lost):
        assert (result.signals_used, result.ahi.estimate) == (("spo2",), None)
        assert Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False))) == result
