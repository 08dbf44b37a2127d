"""The released database gains the verdict's columns, and its reports their identity."""

import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

RELEASE = Path(__file__).parents[2] / "releases" / "0.1.0"
SIGNED, SHORT, FAILED = "302e42b3%", "3fd60602%", "bec2e66e%"
STRANGER = "0" * 31 + "1"


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with zipfile.ZipFile(RELEASE / "data-folder.zip") as archive:
        archive.extractall(folder)
    path = next(folder.rglob("apnea.sqlite3"))
    with closing(sqlite3.connect(path)) as database, database:
        move_between_the_signatures(database)
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("APNEA_", "DJANGO_"))}
    subprocess.run(
        [sys.executable, "-m", "apnea_web.cli", "manage", "migrate", "--skip-checks"],
        env=environment | {"APNEA_DATA_DIR": str(path.parent)},
        check=True,
        capture_output=True,
    )
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        yield lambda *query: [dict(row) for row in database.execute(*query)]


def move_between_the_signatures(database):
    database.execute(
        "INSERT INTO patients_patient VALUES (?, 'S-1', 'Stranger', '', '1950-01-01', 'female', "
        "'[]', 0, '2026-01-01', 0, '')",
        [STRANGER],
    )
    database.execute(
        "UPDATE auditlog_logentry SET changes_text = ? WHERE changes_text = 'Amendment started'",
        [f"Moved from patient {STRANGER} to patient other"],
    )


def study(rows, pattern):
    (row,) = rows("SELECT * FROM studies_study WHERE id LIKE ?", [pattern])
    return row


def test_a_signed_study_keeps_its_figures_and_gains_its_conclusion(rows):
    row = study(rows, SIGNED)
    assert (row["conclusion"], row["decision"], row["ahi"]) == ("apnea", "apnea", 39.5)
    assert "3 min excluded" in row["corrections"]


def test_too_short_a_night_loses_its_ahi_and_says_why(rows):
    row = study(rows, SHORT)
    assert (row["conclusion"], row["ahi"], row["ahi_high"]) == ("inconclusive", None, None)
    assert "too-little-signal" in [reason["code"] for reason in json.loads(row["reasons"])]


def test_a_failed_study_concludes_nothing(rows):
    assert study(rows, FAILED)["conclusion"] == ""


def test_each_report_belongs_to_the_patient_it_was_signed_for(rows):
    first, second = rows("SELECT * FROM reports_report ORDER BY version")
    assert first["patient_id"] == STRANGER
    assert json.loads(first["identity"])["family_name"] == "Stranger"
    assert second["patient_id"] == study(rows, SIGNED)["patient_id"]
    assert second["signer_name"]
