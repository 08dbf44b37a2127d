import csv
import io
from datetime import datetime

import pyedflib
import pytest
import wfdb
from django.http import HttpResponse

from apnea_web.patients.models import Patient
from apnea_web.reports.exports.spreadsheet import write_csv
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import reviewed_result
from tests.apnea_web.patients.records import add_study


@pytest.fixture
def client(technician, client_of):
    return client_of(technician)


@pytest.fixture
def export(study, client):
    return lambda name: client.get(f"/studies/{study.pk}/exports/{name}")


def rows(response, delimiter=","):
    return list(
        csv.reader(
            io.StringIO(response.getvalue().decode("utf-8-sig"), newline=""), delimiter=delimiter
        )
    )


def test_every_form_of_the_labels_reads_back_with_the_edits(study, edit, export, tmp_path):
    edit("excluded", 3, 4)
    labels = [minute.label for minute in reviewed_result(study).minutes]
    starts_s = list(range(0, 270 * 60, 60))
    assert set(labels) == {"apnea", "normal", "unscored"}

    assert [minute["label"] for minute in export("result.json").json()["minutes"]] == labels
    heads, *minutes = rows(export("minutes.csv"))
    assert [minute[heads.index("label")] for minute in minutes] == labels
    assert minutes[90][0] == "00:00"

    (tmp_path / "night.apn").write_bytes(export("labels.apn").content)
    marks = wfdb.rdann(str(tmp_path / "night"), "apn")
    assert [{"A": "apnea", "N": "normal", "~": "unscored"}[s] for s in marks.symbol] == labels
    assert (marks.sample / marks.fs).tolist() == starts_s

    (tmp_path / "labels.edf").write_bytes(export("labels.edf").content)
    with pyedflib.EdfReader(str(tmp_path / "labels.edf")) as reader:
        onsets_s, _, texts = reader.readAnnotations()
        assert reader.getStartdatetime() == datetime(2026, 3, 2, 22, 30)
    assert (onsets_s.tolist(), texts.tolist()) == (starts_s, labels)


@pytest.mark.parametrize(
    "text", ["=1+1", " -1", "x;@SUM(1)", "x\n=1+1", "x\r\n\t+1;y", 'x;"=1', "x\r＝1", "x;\n=1"]
)
def test_no_cell_is_a_formula_however_the_file_is_split(text):
    response = HttpResponse(write_csv(["first", "second", "third"], [["a", text, -1.5]]))
    assert [cell.replace("'", "") for cell in rows(response)[1]] == ["a", text, "-1.5"]
    for delimiter in ",;":
        cells = [cell.strip() for row in rows(response, delimiter) for cell in row]
        assert [cell for cell in cells if cell.startswith(tuple("=+-@＝"))] in ([], ["-1.5"])


def test_the_worklists_cells_are_guarded_and_other_text_is_left_alone(patient, technician, client):
    add_study(patient, technician, indication="Snoring\n=1+1", referrer="A-B = C")
    (_, row) = rows(client.post("/studies/worklist.csv"))
    assert {"Snoring\n'=1+1", "A-B = C"} <= set(row)


def test_a_download_is_named_by_record_number_and_night(study, export):
    disposition = export("minutes.csv")["Content-Disposition"]
    assert disposition == 'attachment; filename="simulated-T-001-2026-03-02-minutes.csv"'
    Patient.objects.update(record_number='../7 "a";')
    Study.objects.update(recorded_on=None, is_simulated=False)
    disposition = export("minutes.csv")["Content-Disposition"]
    assert disposition == f'attachment; filename="7-a-undated-{study.pk.hex[:8]}-minutes.csv"'
