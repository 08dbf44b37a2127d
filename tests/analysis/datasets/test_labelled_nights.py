import shutil

import pytest

from analysis import RecordingError
from analysis.datasets.loading import load_nights
from analysis.simulation import simulate_night, write_edf, write_scoring


@pytest.fixture
def folder(tmp_path):
    """Of a laboratory, whose second night has no apnea and whose third has no scoring."""
    for name, fraction in (("night1", 0.8), ("night10", 0), ("night2", 0.8)):
        night = simulate_night(hours=0.3, fs=100.0, apnea_fraction=fraction)
        write_edf(night, tmp_path / f"{name}.edf")
        if name != "night2":
            write_scoring(night, tmp_path / f"{name}-events.csv")
    return tmp_path


def test_each_recording_gets_its_own_scoring_and_the_rest_is_told(folder):
    told = []
    ill, healthy = load_nights(folder, told.append)
    assert (ill.record, healthy.record, healthy.ahi) == ("night1", "night10", 0)
    assert ill.ahi > 15
    assert ill.apnea.any()
    assert (ill.has_ecg, ill.has_spo2, ill.is_person_known) == (True, True, False)
    assert any(line.startswith("Left out night2.edf") for line in told)
    assert "not known whose 2 of the 2" in told[-1]


def test_a_list_keeps_a_persons_nights_in_one_fold(folder):
    assert len({night.fold for night in load_nights(folder)}) == 2
    (folder / "nights.csv").write_text("record;subject;ahi\nnight1;P;12,5\nnight10;P;\n")
    first, second = load_nights(folder)
    assert (first.fold, first.is_person_known, first.ahi) == (second.fold, True, 12.5)
    (folder / "nights.csv").write_text("record,subject,fold\nnight1,P,0\nnight10,P,1\n")
    with pytest.raises(RecordingError, match="two folds"):
        load_nights(folder)


@pytest.mark.parametrize("database", ["apnea-ecg", "slpdb", "ucddb"])
def test_a_public_database_knows_its_people_without_a_list(shared_data, tmp_path, database):
    def people(folder):
        return {n.record: (n.database, n.subject, n.fold, n.ahi) for n in load_nights(folder)}

    copy = shutil.copytree(shared_data / database, tmp_path / "download")
    assert people(copy) == people(shared_data / database)
    assert all(night.is_person_known for night in load_nights(copy))
