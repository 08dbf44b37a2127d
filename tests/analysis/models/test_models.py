import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from analysis import Recording, analyze
from analysis.classifiers.network.layers import Layer, run_members
from analysis.datasets.loading import load_nights
from analysis.method_table import MethodError
from analysis.models import available_models, load_model
from analysis.simulation import simulate_night
from analysis.training.calibrating import calibrated
from analysis.training.metrics import accuracy, auc, by_database
from analysis.training.network.ensemble import by_other_folds, calibration_samples
from analysis.training.running import run_models, run_without_and_with_spo2


def test_the_shipped_models_say_what_trained_them_and_how_they_do_on_clinic_patients():
    cards = available_models()
    assert [card.name for card in cards] == ["default", "hrv-edr", "rr-edr"]
    for card in cards:
        assert card.command.startswith(f"apnea-web train {card.method}")
        assert "beat times" in card.summary[0]
        assert card.scores.keys() >= {"apnea-ecg", "slpdb", "ucddb"}
        assert "Penzel" in card.credits[0]


def test_numpy_gives_what_pytorch_gave_in_training():
    model = load_model("default")
    layers = [Layer(*layer) for layer in model.card.settings["layers"]]
    for member in model.card.settings["members"]:
        probe, expected = (
            model.arrays[f"{member['number']}.check.{n}"] for n in ("input", "output")
        )
        ours = run_members(layers, model.arrays, [member["number"]], probe.T.astype(np.float32))
        assert ours == pytest.approx(expected, abs=0.03, rel=0.01)


def test_out_of_fold_no_sick_patient_is_reassured(shared_data):
    model, nights = load_model("default"), load_nights(shared_data)
    unseen = calibration_samples(model, nights, jobs=1)
    refitted = calibrated(model, unseen).card
    for signals in ("beats", "beats+spo2"):
        shipped = model.card.calibration_for(signals)
        for bound in ("normal_below", "apnea_from"):
            assert refitted.calibration_for(signals)[bound] == pytest.approx(
                shipped[bound], rel=0.01
            )
    assert sum(sample.signals == "beats+spo2" for sample in unseen) == 63
    pairs = by_other_folds(model, nights, unseen)
    for night, blind in pairs:
        assert {each["left_out_fold"] for each in blind.card.settings["members"]} == {night.fold}
    by_heart, with_spo2 = run_without_and_with_spo2(pairs, jobs=1)
    for outcomes in (by_heart, with_spo2):
        sick = [o.result.decision for o in outcomes if (o.night.ahi_bounds or [0])[0] >= 15]
        assert "normal" not in sick
        assert sick.count("apnea") >= 0.9 * len(sick) > 0
    released = by_database(by_heart)["apnea-ecg"]
    assert accuracy(released) == pytest.approx(
        model.card.scores["apnea-ecg"]["accuracy"], abs=0.002
    )
    assert auc(released) > 0.935


def test_the_card_gives_its_figures_with_spo2_apart():
    scores = load_model("default").card.scores
    assert scores["hugcdn"]["auc"] < scores["hugcdn, with SpO2"]["auc"]


def test_outcomes_from_other_processes_belong_to_their_nights(shared_data):
    nights = load_nights(shared_data / "ucddb")[:2]
    outcomes = run_models([(night, load_model("rr-edr")) for night in nights], jobs=2)
    assert [outcome.night for outcome in outcomes] == nights


def test_a_pickle_is_never_loaded(tmp_path):
    path = tmp_path / "model.npz"
    np.savez(path, weights=np.array([{}], dtype=object))
    card = {"format": 1, "name": "", "title": "", "method": "rr-edr", "needs_ecg": False}
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("card.json", json.dumps(card | {"settings": {}}))
    with pytest.raises(MethodError, match="is no model"):
        load_model(path)


def test_an_untrained_method_is_not_offered():
    with pytest.raises(MethodError, match="no trained model “hermite”"):
        load_model("hermite")


def test_running_in_blocks_changes_nothing(monkeypatch):
    model = load_model("default")
    layers = [Layer(*layer) for layer in model.card.settings["layers"]]
    shape = (200 * 60, len(model.arrays["0.check.input"]))
    channels = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    whole = run_members(layers, model.arrays, [0], channels)
    monkeypatch.setattr("analysis.classifiers.network.layers.BLOCK_S", 3600)
    assert run_members(layers, model.arrays, [0], channels) == pytest.approx(whole, abs=1e-4)


def test_the_whole_ensemble_reassures_none_of_the_clinics_sick_patients(shared_data):
    sick = [night for night in load_nights(shared_data / "ucddb") if night.ahi >= 15]
    assert len(sick) == 6
    assert "normal" not in [analyze(night.read()).decision for night in sick]


def test_a_network_of_format_1_reads_eight_channels_and_claims_no_sleep_time():
    model = load_model("default")
    later = ("groups", "reads_spo2_alone", "night_weight")
    settings = {k: v for k, v in model.card.settings.items() if k not in later}
    arrays = {k: v[:, :8] if k.endswith(".0.weights") else v for k, v in model.arrays.items()}
    old = replace(model, card=replace(model.card, settings=settings), arrays=arrays)
    beats_s = simulate_night(hours=3, fs=1.0, apnea_fraction=0.8).beats_s
    result = analyze(Recording.from_beats(beats_s, spo2=np.full(10_000, 96.0)), model=old)
    assert (result.signals_used, result.sleep.minutes) == (("beats",), None)
    assert result.minutes[0].evidence.asleep is not None
    assert [reason.code for reason in result.reasons] == ["too-little-signal"]
