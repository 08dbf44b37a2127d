"""What a library writes reads back the same; a mutated header gives a result or a refusal."""

import edfio
import numpy as np
import pyedflib
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis import analyze, read_recording
from analysis.models import load_model
from tests.analysis.recording.edf_files import edf_bytes, microvolts
from tests.analysis.recording.outcomes import check_damaged_files

RATES = st.sampled_from([100, 125, 200, 256, 500, 1000])
SECONDS = st.integers(1, 8)
SEEDS = st.integers(0, 1000)
MUTATIONS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.binary(min_size=1, max_size=3)
        | st.sampled_from([b"0", b"-1", b"9" * 8, b"1e300", b"1e-300", b"nan", b" ", b"\n", b"/"]),
    ),
    min_size=1,
    max_size=3,
)
MODEL = load_model("default")


def noise(seed, *shape):
    return np.random.default_rng(seed).uniform(-1, 1, shape)


@given(fs=RATES, other_fs=RATES, seconds=SECONDS, seed=SEEDS, has_annotations=st.booleans())
def test_what_edfio_writes(tmp_path, fs, other_fs, seconds, seed, has_annotations):
    ecg = edfio.EdfSignal(noise(seed, fs * seconds), fs, label="ECG", physical_dimension="mV")
    other = edfio.EdfSignal(noise(1, other_fs * seconds), other_fs, label="EEG")
    edfio.Edf([other, ecg], annotations=[] if has_annotations else None).write(tmp_path / "a.edf")
    recording = read_recording(tmp_path / "a.edf")
    assert recording.fs == fs
    assert_allclose(recording.ecg, ecg.data, atol=1e-6)


@given(fs=RATES, seconds=SECONDS, seed=SEEDS, kind=st.integers(0, 3))
def test_what_pyedflib_writes(tmp_path, fs, seconds, seed, kind):
    samples = 900 * noise(seed, 2, fs * seconds)
    headers = pyedflib.highlevel.make_signal_headers(
        ["EOG", "EKG"], sample_frequency=fs, physical_min=-1000, physical_max=1000
    )
    with pyedflib.EdfWriter(str(tmp_path / "a.edf"), 2, kind) as writer:
        writer.setSignalHeaders(headers)
        writer.writeSamples(samples)
    assert_allclose(read_recording(tmp_path / "a.edf").ecg, samples[1] / 1000, atol=1e-4)


@given(
    fs=RATES,
    length=st.integers(2, 3000),
    seed=SEEDS,
    count=st.integers(1, 3),
    form=st.sampled_from(["16", "24", "32", "80", "212", "508", "516", "524"]),
)
def test_what_wfdb_writes(tmp_path, fs, length, seed, count, form):
    names, samples = ["EEG", "EMG", "ECG"][-count:], noise(seed, length, count)
    wfdb.wrsamp("r", fs, ["mV"] * count, names, samples, fmt=[form] * count, write_dir=tmp_path)
    expected = wfdb.rdsamp(tmp_path / "r")[0][:, -1]
    assert_allclose(read_recording(tmp_path / "r.hea").ecg, expected, atol=1e-6)


def mutated(content, places, mutations):
    changed = bytearray(content)
    for share, replacement in mutations:
        place = places[int(share * (len(places) - 1))]
        changed[place : place + len(replacement)] = replacement
    return bytes(changed)


def check_mutated(path, content, places):
    def read(mutations):
        path.write_bytes(mutated(content, places, mutations))
        return read_recording(path)

    def check(recording):
        assert analyze(recording, model=MODEL).decision == "inconclusive"

    assert read([]).duration_s == 120
    check_damaged_files(MUTATIONS, read, check, examples=100)


def test_a_mutated_edf_header(tmp_path):
    content = edf_bytes(reserved="EDF+D", onsets_s=range(120))
    places = [place for place, byte in enumerate(content[:768]) if byte != ord(" ")]
    check_mutated(tmp_path / "a.edf", content, places)


def test_a_mutated_wfdb_header(tmp_path):
    text = b"r 1 100 12000 22:30:00 02/03/2026\nr.dat 16x1:0+0 1000(0)/mV 16 0 0 0 0 ECG\n"
    (tmp_path / "r.dat").write_bytes(microvolts().astype("<i2").tobytes())
    check_mutated(tmp_path / "r.hea", text, range(len(text)))
