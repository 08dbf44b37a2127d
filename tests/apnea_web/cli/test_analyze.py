import json

import pytest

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
