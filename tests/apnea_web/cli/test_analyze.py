import json
from datetime import date, datetime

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
