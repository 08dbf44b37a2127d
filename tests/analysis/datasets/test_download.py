import numpy as np
import pytest
import wfdb
from tqdm import tqdm

from analysis import RecordingError
from analysis.datasets import download
from tests.apnea_web.cli.mirror import serving, write_checksums

DAT_BYTES = 20 * 6000 * 2


def write_labels(folder, name, minute_count):
    minutes = np.arange(minute_count)
    wfdb.wrann(name, "apn", minutes * 6000, ["AN"[m % 2] for m in minutes], write_dir=str(folder))


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "site"
    folder.mkdir()
    for name in ("a01", "x01"):
        (folder / f"{name}.hea").write_text(
            f"{name} 1 100 120000\n{name}.dat 16 200 12 0 0 0 0 ECG\n"
        )
        (folder / f"{name}.dat").write_bytes(np.random.default_rng(0).bytes(DAT_BYTES))
        write_labels(folder, name, 20)
    write_checksums(folder)
    return folder


@pytest.fixture
def mirror(site, monkeypatch):
    with serving(site, monkeypatch) as served:
        yield served


@pytest.fixture
def copy(tmp_path):
    (tmp_path / "apnea-ecg").mkdir()
    return tmp_path / "apnea-ecg"


def fetch(mirror, copy):
    told = []
    download.download_databases(copy.parent, mirror.url, ["apnea-ecg"], told.append)
    return told


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[ax]*")}


def test_the_withheld_labels_come_though_unlisted_and_nothing_comes_twice(site, mirror, copy):
    assert "x01.apn" not in (site / "SHA256SUMS.txt").read_text()
    assert fetch(mirror, copy) == []
    assert contents(copy) == contents(site)
    mirror.sent.clear()
    fetch(mirror, copy)
    assert mirror.sent == [("SHA256SUMS.txt", 0)]


def test_a_mirror_without_the_withheld_labels_is_told(site, mirror, copy):
    (site / "x01.apn").unlink()
    assert "lacks the labels of 1 withheld night" in fetch(mirror, copy)[0]
    assert contents(copy) == contents(site)


@pytest.mark.parametrize(
    "spoil",
    [lambda _: b"", lambda _: b"<html>Sign in to the network</html>\n", lambda whole: whole[:-10]],
)
def test_unlisted_labels_that_do_not_parse_are_refused(site, mirror, copy, spoil):
    (site / "x01.apn").write_bytes(spoil((site / "x01.apn").read_bytes()))
    with pytest.raises(RecordingError, match=r"x01\.apn arrived damaged"):
        fetch(mirror, copy)
    assert not list(copy.glob("x01.apn*"))


def test_unlisted_labels_must_cover_most_of_their_night(site, mirror, copy):
    write_labels(site, "x01", 15)
    with pytest.raises(RecordingError, match=r"x01\.apn arrived damaged"):
        fetch(mirror, copy)
    write_labels(site, "x01", 16)
    assert fetch(mirror, copy) == []


def test_the_real_labels_would_pass_that_check(shared_data):
    files = list((shared_data / "apnea-ecg").glob("*.apn"))
    assert len(files) == 35
    assert all(download._holds_labels(file.with_suffix(".hea"), file) for file in files)


def test_a_broken_file_is_resumed_at_once_and_by_the_next_run(site, mirror, copy):
    mirror.breaks["a01.dat"] = [1000, 500, 0]
    with pytest.raises(RecordingError, match="Run the command again"):
        fetch(mirror, copy)
    fetch(mirror, copy)
    assert [first for name, first in mirror.sent if name == "a01.dat"] == [0, 1000, 1500, 1500]
    assert contents(copy) == contents(site)


@pytest.mark.parametrize("heeds_ranges", [True, False])
@pytest.mark.parametrize("kept", ["a part", "all", "wrong bytes", "too much"])
def test_whatever_was_kept_the_file_ends_whole(site, mirror, copy, kept, heeds_ranges):
    whole, mirror.heeds_ranges = (site / "a01.dat").read_bytes(), heeds_ranges
    drafts = {"a part": whole[:9], "all": whole, "wrong bytes": b"?", "too much": whole + b"?"}
    (copy / "a01.dat.part").write_bytes(drafts[kept])
    fetch(mirror, copy)
    assert contents(copy) == contents(site)


def test_the_bar_counts_bytes(site, mirror, copy, monkeypatch, capsys):
    bars = []

    def shown(**options):
        bars.append(tqdm(**options | {"disable": False, "mininterval": 0, "miniters": 1}))
        return bars[-1]

    monkeypatch.setattr(download, "tqdm", shown)
    fetch(mirror, copy)
    assert bars[0].n == bars[0].total == sum(map(len, contents(site).values()))
    assert "240k/480k" in capsys.readouterr().err
