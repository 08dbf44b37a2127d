"""What training the network needs besides PyTorch."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.classifiers.network.layers import APNEA, ASLEEP, CLINIC_APNEA, OUTPUTS
from analysis.classifiers.network.members import members_for
from analysis.datasets.loading import load_holters, load_nights
from analysis.features.channels import columns
from analysis.models import Model, load_model
from analysis.preparation import prepare_night
from analysis.recording import Recording
from analysis.training.network import examples
from analysis.training.network.crops import CROP_MINUTES, draw_batch
from analysis.training.network.event_ends import event_end_targets
from analysis.training.network.examples import Example, make_examples
from analysis.training.network.members import plan_members
from analysis.training.network.sleep_scale import StagedMinutes, fit_sleep_scale, with_sleep_scale

GROUPS = ["heart", "spo2", "edr"]


@pytest.fixture
def batch(tmp_path):
    labels = (np.arange(300) // 20 % 2).astype(float)
    seconds = np.repeat(labels, 60).astype(np.float16)
    values = np.tile(seconds[:, None], len(columns(GROUPS, *GROUPS)))
    values[:, columns(GROUPS, "missing")] = 0
    values[:, columns(GROUPS, "spo2_present")] = 1
    np.save(tmp_path / "night.npy", values)
    values[:, columns(GROUPS, "missing")] = -0.5
    np.save(tmp_path / "spoilt.npy", values)
    np.save(tmp_path / "ends.npy", seconds)
    files = [tmp_path / "night.npy"], [tmp_path / "spoilt.npy"], tmp_path / "ends.npy"
    example = Example(0, 1, *files, np.tile(labels, (len(OUTPUTS), 1)))
    return draw_batch([example], GROUPS, 300, np.random.default_rng(0))


def usual(batch, channel):
    return np.median(batch.inputs[..., columns(GROUPS, channel)[0]], axis=1)


def test_the_labels_of_a_stretched_crop_stay_with_its_signal(batch):
    inputs, targets, event_ends = (part[usual(batch, "missing") > -1] for part in batch)
    by_minute = inputs[..., columns(GROUPS, "level_by_night")].reshape(-1, CROP_MINUTES, 60)
    assert np.nanmean(np.abs(by_minute.mean(axis=2) - targets[:, APNEA])) < 0.01
    assert np.nanmax(np.abs(by_minute.reshape(len(inputs), -1)[:, 2::5] - event_ends)) == 0


def test_the_heart_and_each_further_signal_are_left_out_at_random_but_never_all(batch):
    has = [usual(batch, "missing") > -1, usual(batch, "spo2_present") > 0]
    assert set(zip(*has, strict=True)) == {(True, True), (True, False), (False, True)}
    has_edr = batch.inputs[..., columns(GROUPS, "edr")].any(axis=(1, 2))
    assert (set(has_edr[has[0]]), set(has_edr[~has[0]])) == ({True, False}, {False})
    assert np.isnan(batch.targets[~has[0], ASLEEP]).all()


def test_about_a_third_of_the_crops_are_of_spoilt_copies(batch):
    missing = usual(batch, "missing")
    assert np.mean(missing[missing > -1] == -0.5) == pytest.approx(0.35, abs=0.08)


def test_an_event_ends_at_the_hearts_surge_before_its_fall_of_spo2():
    seconds = np.arange(3600)
    rr_s = np.where(seconds % 60 < 20, 1.1, 0.8)
    beats_s = np.interp(np.arange(3900), np.cumsum(1 / rr_s), seconds)
    spo2 = 96 - np.maximum(8 - 0.6 * np.abs(seconds % 60 - 42), 0) * (seconds < 1800)
    night = prepare_night(Recording.from_beats(beats_s, 3600, spo2=spo2)).night
    apnea = (np.arange(60) < 40).astype(float)
    by_minute = event_end_targets(night, apnea, np.zeros(0)).reshape(60, 60)
    assert by_minute[10].argmax() == pytest.approx(20, abs=3)
    assert np.isnan(by_minute[35]).all(), "an apnea without a fall ends somewhere"
    assert not by_minute[50].any()
    assert np.nanargmax(event_end_targets(night, apnea, np.array([2107.0]))) == 2107


def test_a_night_with_its_ecg_gives_edr_channels_and_is_read_once(
    shared_data, tmp_path, monkeypatch
):
    (night,) = load_nights(shared_data / "apnea-ecg-signal")
    example, _ = make_examples(night, GROUPS, "r-amplitude", tmp_path)
    values = np.load(example.versions[0]).astype(float)
    assert values[:, columns(GROUPS, "edr")].std(axis=0).min() > 0.05
    assert not values[:, columns(GROUPS, "spo2")].any()
    assert np.nansum(example.targets[APNEA]) == pytest.approx(244, abs=2)
    assert np.isnan(example.targets[CLINIC_APNEA]).all()

    monkeypatch.setattr(examples, "_compute", None)
    relabelled, _ = make_examples(
        replace(night, apnea=0 * night.apnea), GROUPS, "r-amplitude", tmp_path
    )
    assert (relabelled.versions, np.nansum(relabelled.targets[APNEA])) == (example.versions, 0)


def test_a_holter_is_also_cut_into_waking_pieces_of_their_own(shared_data, tmp_path):
    whole, *pieces = make_examples(load_holters(shared_data)[0], ["heart"], None, tmp_path)
    assert whole.targets.shape[1] > 20 * 60
    assert {np.nanmean(piece.targets[ASLEEP]) for piece in pieces} == {0, 1}


def test_no_person_is_in_two_folds(shared_data):
    nights = load_nights(shared_data)
    assert len(nights) == 118
    assert len({(n.subject, n.fold) for n in nights}) == len({n.subject for n in nights})


def test_clinicians_run_the_members_that_left_out_no_fold():
    planned = plan_members([0, 1], members_per_fold=2, steps=100)
    in_use = members_for(planned, "beats")
    assert [(m["left_out_fold"], m["steps"]) for m in in_use] == [(None, 100)] * 2 + [
        (None, 50)
    ] * 2
    by_folds = [member for member in planned if member not in in_use]
    assert members_for(by_folds, "beats") == by_folds != []


def test_sleep_is_calibrated_on_the_folds_that_a_member_saw():
    odds = np.linspace(-2, 4, 300)

    def staged(fold, awake_below):
        return [StagedMinutes(fold, odds, 1.0 * (odds > awake_below))] * 8

    assert fit_sleep_scale(staged(0, 1.1)[1:]) == (0, 1)
    last = {"0.weights": np.ones((1, 1, 4)), "0.bias": np.zeros(4), "check.output": np.ones((4, 1))}
    members = plan_members([0, 1], 1, 1)
    card = replace(load_model("default").card, settings={"layers": [[]], "members": members})
    arrays = {f"{number}.{name}": values for number in range(4) for name, values in last.items()}
    model = with_sleep_scale(Model(card, arrays), staged(0, 1.1) + staged(1, 0))
    assert model.card.settings["least_sleep_share"] == 0.5
    too_few = with_sleep_scale(Model(card, arrays), staged(0, 1.1))
    assert "least_sleep_share" not in too_few.card.settings
    scaled = model.arrays
    thresholds = [-scaled[f"{n}.0.bias"] / scaled[f"{n}.0.weights"].ravel() for n in (2, 3)]
    assert thresholds[0] == pytest.approx([0, 0, 0, 0], abs=0.01)
    assert thresholds[1] == pytest.approx([0, 0, 1.1, 0], abs=0.01)
