import shutil

import numpy as np
import pytest

from analysis import RecordingError
from analysis.datasets.hugcdn import join_beats
from analysis.datasets.loading import load_nights


@pytest.fixture
def published(shared_data, tmp_path):
    for file in (shared_data / "hugcdn-original").glob("*/*.mat"):
        (tmp_path / "download" / file.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, tmp_path / "download" / file.parent.name / file.name)
    return tmp_path / "download"


def test_the_published_nights_equal_their_converted_copies(published, shared_data):
    converted = {night.record: night for night in load_nights(shared_data / "hugcdn")}
    nights = load_nights(published.parent)
    assert [night.record for night in nights] == ["oxi_c01", "oxi_d01"]
    for night in nights:
        copy = converted[night.record]
        for name in ("database", "subject", "fold", "group", "is_person_known", "has_spo2"):
            assert getattr(night, name) == getattr(copy, name)
        assert np.array_equal(night.apnea, copy.apnea)
        ours, theirs = night.read(), copy.read()
        assert (ours.duration_s, ours.spo2_fs) == (theirs.duration_s, theirs.spo2_fs)
        np.testing.assert_allclose(ours.beats_s, theirs.beats_s, rtol=0, atol=1e-9)
        np.testing.assert_allclose(ours.spo2, theirs.spo2, rtol=0, atol=1e-4)


def test_each_night_that_is_left_out_is_told(published):
    for name in ("D23", "ND5", "ND3", "C3", "C6"):
        for folder in published.iterdir():
            shutil.copyfile(folder / "C1.mat", folder / f"{name}.mat")
    (published / "SAT/C3.mat").unlink()
    (published / "LABELS/C6.mat").write_text("cut")
    (published / "SAT/C1.mat").write_bytes((published / "SAT/C1.mat").read_bytes()[:9000])
    told = []
    control, _, other = load_nights(published, told.append)
    assert (other.record, other.group, other.is_person_known) == (
        "oxi_nd03",
        "non-desaturating",
        True,
    )
    causes = ("C3.mat: It has no file", "C6.mat: Its file", "D23.mat: The pub", "ND5.mat: The pub")
    assert all(cause in line for cause, line in zip(causes, told, strict=True))
    with pytest.raises(RecordingError, match=r"C1\.mat: Its file in the folder SAT is damaged"):
        control.read()


def frames_of(beats_s):
    """Of half an hour, as the authors cut them."""
    starts_s = 60 * (np.arange(2, 28) - 2)
    frames = [np.diff(beats_s[(beats_s >= at) & (beats_s < at + 300)]) * 1000 for at in starts_s]
    return [np.zeros(0)] * 2 + frames + [np.zeros(0)] * 2


@pytest.mark.parametrize("spread_s", [0.1, 0])
@pytest.mark.parametrize("fault", ["none", "empty frame", "strange frame", "drift"])
def test_the_beats_keep_to_the_frames_clock(fault, spread_s):
    random = np.random.default_rng(0)
    beats_s = np.cumsum(0.9 + random.uniform(-spread_s, spread_s, 1990))
    frames = frames_of(beats_s)
    if fault == "drift":
        frames = [frame * 1.002 for frame in frames]
    elif fault != "none":
        frames[12] = np.zeros(0) if fault == "empty frame" else frames[12] + 0.01
    joined_s = join_beats(frames)
    assert len(joined_s) == pytest.approx(len(beats_s), abs=2 if spread_s else 20)
    assert joined_s[-1] == pytest.approx(beats_s[-1], abs=1)
    assert np.diff(joined_s).max() < 2
