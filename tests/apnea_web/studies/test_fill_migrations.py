"""The released database gains the verdict's columns, and its reports their identity."""

import ast
import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest

from apnea_web.studies.verdict import Verdict

ROOT = Path(__file__).parents[3]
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
    assert json.loads(row["stored_verdict"])["ahi_text"] == "about 40, moderate to severe"


def test_too_short_a_night_loses_its_ahi_and_says_why(rows):
    row = study(rows, SHORT)
    assert (row["conclusion"], row["ahi"]) == ("inconclusive", None)
    assert "Too little signal" in json.loads(row["stored_verdict"])["why_inconclusive"]


def test_a_failed_study_concludes_nothing(rows):
    assert study(rows, FAILED)["conclusion"] == ""


def test_each_report_belongs_to_the_patient_it_was_signed_for(rows):
    first, second = rows("SELECT * FROM reports_report ORDER BY version")
    assert first["patient_id"] == STRANGER
    assert json.loads(first["identity"])["family_name"] == "Stranger"
    assert second["patient_id"] == study(rows, SIGNED)["patient_id"]
    assert second["signer_name"]


def test_no_migration_imports_the_application():
    """It would run today's code on yesterday's tables."""
    paths = list(ROOT.glob("apnea_web/*/migrations/0*.py"))
    assert len(paths) > 15
    for path in paths:
        imported = []
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                imported.append("apnea_web" if node.level else node.module)
        if path.match("accounts/migrations/0001_initial.py"):
            # Released. It only names the users' manager, and calls nothing.
            imported.remove("apnea_web.accounts.models")
        packages = {name.partition(".")[0] for name in imported}
        assert packages.isdisjoint({"apnea_web", "analysis", "importlib"}), path


@pytest.mark.parametrize(
    ("decision", "reason", "ahi", "text", "why"),
    [
        ("normal", "low-estimate", (2.0, 0.0, 14.0), "under 5", ""),
        ("inconclusive", "borderline", (4.9, 1.0, 14.4), "1 to 14, none to mild", "Borderline"),
        ("apnea", "desaturations", (6.5, 1.0, 20.0), "about 7, may be higher", ""),
        ("apnea", "high-estimate", (45.0, 29.5, 70.0), "about 45, severe", ""),
        ("inconclusive", "pacemaker", (9.0, 1.0, 20.0), "", "Pacemaker"),
    ],
)
def test_a_report_of_an_earlier_release_keeps_that_releases_words(decision, reason, ahi, text, why):
    result = {
        "decision": decision,
        "reasons": [{"code": reason, "text": "As signed."}],
        "cautions": [],
        "ahi": dict(zip(("estimate", "low", "high"), ahi, strict=True)),
        "provenance": {"model": {"method": "default"}, "input": {}},
    }
    fill = import_module("apnea_web.reports.migrations.0006_fill_verdict")
    circumstances = {"epworth": 12, "on_treatment": True}
    verdict = Verdict.from_stored(fill.signed_verdict(result, "normal", circumstances, []))
    assert (verdict.ahi_text, verdict.why_inconclusive) == (text, why)
    assert verdict.headline == "Normal screening, on treatment"
    assert verdict.advice.startswith("The patient is sleepy (Epworth 12)")
    assert verdict.circumstances.conditions == ("pacemaker",) * (reason == "pacemaker")
