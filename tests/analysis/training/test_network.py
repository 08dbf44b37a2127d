"""What training the network needs besides PyTorch."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.classifiers.network.layers import APNEA, ASLEEP, CLINIC_APNEA, OUTPUTS
from analysis.datasets.loading import load_holters, load_nights
from analysis.features.channels import columns
from analysis.training.network import examples
from analysis.training.network.crops import CROP_MINUTES, draw_batch
from analysis.training.network.examples import Example, make_examples

GROUPS = ["heart", "spo2", "edr"]


@pytest.fixture
def batch(tmp_path):
    labels = (np.arange(300) // 20 % 2).astype(float)
    values = np.tile(np.repeat(labels, 60)[:, None], len(columns(GROUPS, *GROUPS)))
    np.save(tmp_path / "night.npy", values.astype(np.float16))
    example = Example(0, 1, [tmp_path / "night.npy"], np.tile(labels, (len(OUTPUTS), 1)))
    return draw_batch([example], GROUPS, 100, np.random.default_rng(0))


def test_the_labels_of_a_stretched_crop_stay_with_its_signal(batch):
    inputs, targets = batch
    by_minute = inputs[..., columns(GROUPS, "level_by_night")].reshape(-1, CROP_MINUTES, 60)
    assert np.nanmean(np.abs(by_minute.mean(axis=2) - targets[:, APNEA])) < 0.01


def test_each_further_signal_is_left_out_at_random(batch):
    has = [batch[0][..., columns(GROUPS, group)].any(axis=(1, 2)) for group in GROUPS]
    assert set(zip(*has, strict=True)) == {
        (True, a, b) for a in (True, False) for b in (True, False)
    }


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
