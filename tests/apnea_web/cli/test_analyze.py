import json
from datetime import date, datetime

import numpy as np
import pytest
from edfio import Patient

from analysis.simulation import simulate_night, write_edf
from apnea_web.cli.main import main
from tests.pdfs import pdf_pages


def test_json_and_pdf_with_methods_by_name(night_edf, tmp_path, capsys):
    outputs = ["--json", "-", "--pdf", str(tmp_path / "report.pdf")]
    assert main(["analyze", str(night_edf), "--edr", "pca", "--model", "rr-edr", *outputs]) == 0
    assert json.loads(capsys.readouterr().out)["provenance"]["settings"] == {
        "baseline": "median",
        "detector": "pan-tompkins",
        "edr": "pca",
        "breathing_rate": "default",
    }
    assert len(pdf_pages((tmp_path / "report.pdf").read_bytes())) == 2


def test_an_inconclusive_night_is_a_result(tmp_path, capsys):
    (tmp_path / "rr.txt").write_text("800\n850\n" * 200)
    assert main(["analyze", str(tmp_path / "rr.txt")]) == 0
    assert capsys.readouterr().out.startswith("Inconclusive")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "night.edf"), (b"", "empty"), (b"Dear colleague,", "not a recording")],
)
def test_unusable_input_has_status_2_and_names_the_cause(tmp_path, capsys, content, cause):
    if content is not None:
        (tmp_path / "night.edf").write_bytes(content)
    assert main(["analyze", str(tmp_path / "night.edf")]) == 2
    assert cause in capsys.readouterr().err


def test_the_recording_is_never_written_over(night_edf, capsys):
    assert main(["analyze", str(night_edf), "--pdf", str(night_edf)]) == 2
    assert "the recording itself" in capsys.readouterr().err


@pytest.mark.parametrize(("age", "is_child"), [(17, True), (18, False)])
def test_a_wrong_clock_does_not_age_a_child(tmp_path, capsys, age, is_child):
    born = Patient(birthdate=date(date.today().year - age, 1, 1))
    night, path = simulate_night(hours=0.2, fs=100.0), tmp_path / "night.edf"
    write_edf(night, path, start=datetime(2070, 1, 1, 22), patient=born)
    assert main(["analyze", str(path), "--pdf", str(tmp_path / "report.pdf")]) == 0
    printed, front = capsys.readouterr(), pdf_pages((tmp_path / "report.pdf").read_bytes())[0]
    assert ("under 18" in printed.out) == ("under 18" in front) == is_child
    assert "the device's clock was wrong" in printed.err
    assert "the device's clock was wrong" in front


def printed_json(capsys, *words):
    assert main(["analyze", *map(str, words), "--json", "-"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_file_without_a_rate_asks_for_the_flag(tmp_path, capsys):
    np.savetxt(tmp_path / "ecg.txt", simulate_night(hours=0.05, fs=200.0).ecg, "%.3f")
    assert main(["analyze", str(tmp_path / "ecg.txt")]) == 2
    assert "Use --rate HZ." in capsys.readouterr().err
    assert printed_json(capsys, tmp_path / "ecg.txt", "--rate", 200)["duration_s"] == 180


def test_a_table_of_two_hearts_asks_for_the_flag(tmp_path, capsys):
    one, other = (np.diff(simulate_night(hours=0.3, fs=1.0, seed=n).beats_s)[:600] for n in (0, 1))
    table = np.column_stack([one, other]) * 1000
    np.savetxt(tmp_path / "rr.csv", table, "%d", ",", header="RR left,RR right", comments="")
    assert main(["analyze", str(tmp_path / "rr.csv")]) == 2
    assert "Use --channel LABEL." in capsys.readouterr().err
    result = printed_json(capsys, tmp_path / "rr.csv", "--channel", "RR right")
    assert result["duration_s"] == pytest.approx(other.sum(), abs=2)


def test_a_night_in_two_files_is_one_result(tmp_path, capsys):
    paths = [tmp_path / "second.edf", tmp_path / "first.edf"]
    for path, minute in zip(paths, (6, 0), strict=True):
        night = simulate_night(hours=0.1, fs=100.0, seed=minute)
        write_edf(night, path, start=datetime(2026, 3, 2, 23, minute))
    result = printed_json(capsys, *paths)
    assert (result["duration_s"], result["provenance"]["input"]["start_time"]) == (720, "23:00:00")
    assert main(["analyze", *map(str, paths), "--json", str(paths[1])]) == 2
