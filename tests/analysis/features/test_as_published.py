"""Where the features of release 0.1.0 differed from the papers', and its models' right to them."""

import json
import zipfile
from dataclasses import replace
from operator import attrgetter
from types import SimpleNamespace

import numpy as np
import pytest

from analysis.classifiers import APNEA_METHODS
from analysis.datasets.loading import load_nights
from analysis.evaluation.all_variants import with_chest
from analysis.evaluation.per_recording import nights_right
from analysis.features import hermite, hrv_edr
from analysis.features.beat_series import edr_series
from analysis.features.night import NightSignals
from analysis.models import load_model, model_files
from analysis.respiration.heartbeats import Heartbeats
from analysis.training.metrics import accuracy
from analysis.training.paper_methods import Variant, cross_validate, extract_rows
from tests.analysis.respiration.signals import breathing, breathing_ecg


@pytest.fixture(scope="module")
def night():
    clean, recorded, beats_s = breathing_ecg(250)
    return NightSignals(
        beats_s=beats_s, usable=np.ones(3, bool), ecg=clean, recorded=recorded, fs=250
    )


def test_segmented_pca_is_the_first_eigenvector_between_beats(night):
    complexes = Heartbeats(night.ecg, 250, night.beats_s).complexes(-0.125, 0.125)
    expected = np.abs(np.linalg.eigh(np.cov(complexes)).eigenvectors[:, -1])
    values = edr_series(night, "pca-segmented")[1]
    assert values / np.linalg.norm(values) == pytest.approx(expected, rel=1e-3)
    first = edr_series(replace(night, has_first_features=True), "pca-segmented")[1]
    assert first.mean() == pytest.approx(0, abs=1e-3)


def test_a_models_homomorphic_edr_comes_from_the_ecg_with_its_wander(night):
    wandering = replace(night, recorded=night.ecg - 0.3 * breathing(np.arange(45_000) / 250))

    def correlation(each):
        times_s, values = edr_series(each, "homomorphic-dft")
        return np.corrcoef(values, breathing(times_s))[0, 1]

    assert correlation(wandering) < -0.9
    assert correlation(replace(wandering, has_first_features=True)) > 0


def test_false_peaks_stay_out_of_the_hermite_features(night):
    spoilt = replace(night, beats_s=np.sort([*night.beats_s, *night.beats_s[5:-5:12] + 0.3]))
    assert hermite.extract(spoilt) == pytest.approx(hermite.extract(night), abs=1e-3)
    first = hermite.extract(replace(spoilt, has_first_features=True))
    assert first != pytest.approx(hermite.extract(night), abs=0.05)


def test_the_heart_rate_half_has_each_feature_once(night):
    assert hrv_edr.extract(night, "rsa").shape == (3, 26)
    assert hrv_edr.extract(replace(night, has_first_features=True), "rsa").shape == (3, 51)


@pytest.mark.parametrize(
    ("alone", "both", "count"), [("edr-statistics", "rr-edr", 35), ("edr-wavelets", "hrv-edr", 25)]
)
def test_the_edr_features_alone_are_the_second_half(night, alone, both, count):
    own, whole = (APNEA_METHODS.load(name).extract(night, "qrs-area") for name in (alone, both))
    assert np.array_equal(own, whole[:, -count:])


def test_a_card_of_the_first_release_claims_no_more_than_it_knew(night, tmp_path, monkeypatch):
    with (
        zipfile.ZipFile(model_files()["rr-edr"]) as new,
        zipfile.ZipFile(tmp_path / "old.npz", "w") as old,
    ):
        card = json.loads(new.read("card.json"))
        assert (card.pop("unseen"), card.pop("features")) == ("people", 2)
        for name in new.namelist():
            old.writestr(name, json.dumps(card) if name == "card.json" else new.read(name))
    model = load_model(tmp_path / "old.npz")
    assert model.card.unseen == "nights"
    told = SimpleNamespace(predict=lambda night, *_: night.has_first_features)
    monkeypatch.setattr("analysis.classifiers.rr_edr.METHOD", told)
    assert (model.predict(night), load_model("rr-edr").predict(night)) == (True, False)


def test_each_paper_judges_a_recording_by_its_own_rule():
    def outcome(true, called):
        return SimpleNamespace(truth=np.arange(600) < true, called=np.arange(600) < called)

    outcomes = [outcome(*pair) for pair in [(4, 54), (4, 56), (5, 0), (99, 99), (100, 54)]]
    assert nights_right("rr-edr", outcomes) == [True, False, False]
    assert nights_right("hrv-edr", outcomes) == [False, False, True, True, True]


def test_sadrs_first_phase_on_the_chest_of_eight_nights(shared_data):
    nights = with_chest(load_nights(shared_data / "apnea-ecg"))
    assert len(nights) == 8
    variant = Variant("edr-log-spectrum", "lda", "chest")
    outcomes = cross_validate(variant, extract_rows(variant, nights, 1), attrgetter("record"), 1)
    assert accuracy(outcomes) > 0.83
