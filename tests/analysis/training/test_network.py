"""What training the network needs besides PyTorch."""

import numpy as np
import pytest

from analysis.classifiers.network.layers import APNEA, CLINIC_APNEA
from analysis.datasets.labelled_nights import load_nights
from analysis.features.channels import LEVEL
from analysis.training.network.crops import CROP_MINUTES, Example, draw_batch, make_example


def test_the_labels_of_a_stretched_crop_stay_with_its_signal():
    labels = (np.arange(300) // 20 % 2).astype(float)
    values = np.tile(np.repeat(labels, 60), (8, 1)).astype(np.float32)
    example = Example(fold=0, weight=1, versions=[values], targets=np.tile(labels, (3, 1)))
    inputs, targets = draw_batch([example], 50, np.random.default_rng(0))
    by_minute = inputs[:, LEVEL].reshape(50, CROP_MINUTES, 60).mean(axis=2)
    assert np.nanmean(np.abs(by_minute - targets[:, APNEA])) < 0.01


@pytest.mark.parametrize(("edr", "channel_count"), [(None, 8), ("r-amplitude", 10)])
def test_a_night_with_its_ecg_can_give_edr_channels(shared_data, edr, channel_count):
    (night,) = load_nights(shared_data / "apnea-ecg-signal")
    example = make_example(night, edr)
    assert len(example.versions[0]) == channel_count
    assert example.versions[0][-1].std() > 0.05
    assert np.nansum(example.targets[APNEA]) == pytest.approx(244, abs=2)
    assert np.isnan(example.targets[CLINIC_APNEA]).all()


def test_no_person_is_in_two_folds(shared_data):
    nights = load_nights(shared_data)
    assert len(nights) == 63
    assert len({(n.subject, n.fold) for n in nights}) == len({n.subject for n in nights})
