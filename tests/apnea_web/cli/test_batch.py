import csv
import json
import os
import shutil
import signal
import time
from datetime import datetime, timedelta

import pytest

from analysis.simulation import simulate_night, write_edf
from apnea_web.cli.main import main
from apnea_web.standalone.batch import pool, tasks
from apnea_web.standalone.batch.journal import open_journal
from apnea_web.standalone.batch.row import Row
from tests.pdfs import pdf_pages
from tests.processes.common import clean_environment, run


@pytest.fixture(scope="module")
def night():
    return simulate_night(hours=0.1, fs=100.0)


@pytest.fixture
def archive(tmp_path, night):
    """Writes a six-minute EDF that starts on this day of March, at this minute after 23:00."""

    def add(name, day=1, minute=0):
        path = tmp_path / "archive" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write_edf(night, path, start=datetime(2026, 3, day, 23, minute))
        return path

    return add


@pytest.fixture
def batch(tmp_path):
    def run(*flags, out="out", status=0):
        words = ["batch", tmp_path / "archive", "--out", tmp_path / out, "--jobs", 2, *flags]
        assert main([str(word) for word in words]) == status
        if status:
            return None
        with (tmp_path / out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        assert len({row["files"] for row in rows}) == len(rows)
        return {row["files"]: row for row in rows}

    return run


def oximeter_csv(path, minutes=70):
    """Under 90% throughout."""
    start = datetime(2026, 3, 5, 22)
    lines = (
        f"{start + timedelta(seconds=s)},{66 + s // 30 % 2 * 20},{60 + s % 7}"
        for s in range(60 * minutes)
    )
    path.write_text("\n".join(["Time,SpO2,Pulse", *lines]))


def test_every_file_of_a_tree_is_accounted_for(tmp_path, archive, batch, capsys):
    archive("a/second.edf", minute=6), archive("a/first.edf"), archive("a/=later.edf", day=2)
    root = archive("=1+1.edf").parent
    archive("b/first.edf", minute=12)
    (root / "a" / "empty.edf").touch()
    (root / "a" / "letter.pdf").write_bytes(b"%PDF-1.7\n")
    (root / "a" / ".DS_Store").write_bytes(b"\0")
    (root / "loop").symlink_to(root)
    os.mkfifo(root / "pipe")
    (root / "c").mkdir()
    oximeter_csv(root / "c" / "oximeter.csv")

    rows = batch()
    nights = ["'=1+1.edf", "a/=later.edf", "a/first.edf | a/second.edf", "b/first.edf"]
    assert {files for files, row in rows.items() if row["decision"]} == {*nights, "c/oximeter.csv"}
    assert {files for files, row in rows.items() if row["error"]} == {"a/empty.edf", "loop", "pipe"}
    assert "is empty" in rows["a/empty.edf"]["error"]
    assert "second.edf: ECG and SpO2, used." in rows[nights[2]]["file_fates"]
    assert "a/letter.pdf,a PDF" in (tmp_path / "out" / "passed-over.csv").read_text()

    assert rows["c/oximeter.csv"]["alert_level"] == "urgent"
    printed = capsys.readouterr().out
    assert printed.startswith("8 nights: ")
    assert "Look at these first:\n  c/oximeter.csv: " in printed

    main(["analyze", str(root / "a/first.edf"), str(root / "a/second.edf"), "--json", "-"])
    written = (tmp_path / "out" / rows[nights[2]]["result_file"]).read_text()
    assert json.loads(written) == json.loads(capsys.readouterr().out)


def test_an_unreadable_file_is_an_alert_on_the_night_that_it_seems_to_belong_to(archive, batch):
    for path in (archive("alone/night.edf"), archive("p1.edf"), archive("p12.edf", day=2)):
        if path.stem != "p12":
            path.with_name("p1_spo2.bin").write_bytes(bytes(range(256)) * 9)
    rows = batch()
    for files in ("alone/night.edf | alone/p1_spo2.bin", "p1.edf | p1_spo2.bin"):
        assert "not used" in rows[files]["file_fates"]
        assert set(rows[files]["alerts"].split()) > set(rows["p12.edf"]["alerts"].split())
    assert rows["p1_spo2.bin"]["error"]


def test_the_same_command_does_only_what_is_left(tmp_path, archive, batch):
    out = tmp_path / "archive" / "out"
    for day, name in enumerate(["kept", "changed", "emptied", "tail", "gone"], 1):
        archive(f"{name}.edf", day, minute=6)
    (tmp_path / "archive" / "mended.edf").touch()
    batch(out=out)
    before = {path.name: path.stat().st_mtime_ns for path in out.glob("*.json")}

    archive("changed.edf", 20), archive("mended.edf", 21), archive("head.edf", 4)
    (out / "emptied.edf.json").write_text("")
    (tmp_path / "archive" / "gone.edf").unlink()
    rows = batch(out=out)
    after = {path.name: path.stat().st_mtime_ns for path in out.glob("*.json")}
    assert {name for name in after if after[name] == before.get(name)} == {
        "kept.edf.json",
        "gone.edf.json",
    }
    assert {row["result_file"] for row in rows.values()} == set(after)
    assert "head.edf | tail.edf" in rows
    assert len(rows) == 6
    assert rows["changed.edf"]["recorded_on"] == "2026-03-20"


def test_other_options_are_another_analysis(tmp_path, archive, batch):
    archive("night.edf")
    batch()
    # As a command of its own: a fork hangs in Typst if an earlier test has started its threads.
    words = ["batch", tmp_path / "archive", "--out", tmp_path / "out", "--pdf"]
    run(["apnea-web", *words], clean_environment())
    assert "SIMULATED" in pdf_pages((tmp_path / "out" / "night.edf.pdf").read_bytes())[0]
    batch("--edr", "pca")
    result = json.loads((tmp_path / "out" / "night.edf.json").read_text())
    assert result["provenance"]["settings"]["edr"] == "pca"
    assert not (tmp_path / "out" / "night.edf.pdf").exists()


def test_a_night_that_crashes_or_hangs_stops_no_other(archive, batch, monkeypatch):
    faults = {
        "crashes": lambda: os.kill(os.getpid(), signal.SIGKILL),
        "hangs": lambda: signal.alarm(1) and time.sleep(60),
        "raises": lambda: 1 / 0,
    }
    real = tasks.screen_night

    def screen(recording, *arguments):
        faults.get(recording.files[0].name.removesuffix(".edf"), int)()
        return real(recording, *arguments)

    monkeypatch.setattr(tasks, "screen_night", screen)
    for day, name in enumerate([*faults, "whole", "whole too"], 1):
        archive(f"{name}.edf", day)
    errors = {files: row["error"] for files, row in batch().items()}
    assert "cut short" in errors["crashes.edf"]
    assert f"over {pool.TIME_LIMIT_S // 60} minutes" in errors["hangs.edf"]
    assert "ZeroDivisionError" in errors["raises.edf"]
    assert errors["whole.edf"] == errors["whole too.edf"] == ""


def test_a_full_disk_stops_the_batch(archive, batch, monkeypatch, capsys):
    def write(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tasks.Tasks, "_write", write)
    archive("night.edf")
    batch(status=2)
    assert "is full" in capsys.readouterr().err


def test_what_cannot_be_a_batch_is_refused(tmp_path, batch, capsys):
    def refusal(**options):
        batch(status=2, **options)
        return capsys.readouterr().err

    assert "is no folder" in refusal()
    (tmp_path / "archive").mkdir()
    assert "no night" in refusal()
    assert "a folder of its own" in refusal(out="archive")
    (tmp_path / "other").mkdir()
    with open_journal(tmp_path / "other", tmp_path / "theirs"):
        assert "Another batch" in refusal(out="theirs")
    assert "holds the results of" in refusal(out="theirs")
    shutil.rmtree(tmp_path / "other")
    assert "no night" in refusal(out="theirs")


def test_urgent_nights_come_first_then_apnea_by_its_ahi_then_warnings(tmp_path):
    rows = [
        Row(files="urgent", decision="inconclusive", alert_level="urgent"),
        Row(files="severe", decision="apnea", ahi=50.0),
        Row(files="moderate", decision="apnea", ahi=20.0, alert_level="warning"),
        Row(files="warned", decision="normal", alert_level="warning"),
        Row(files="fine", decision="normal"),
    ]
    with open_journal(tmp_path, tmp_path / "out") as journal:
        for row in rows:
            journal.keep(tasks.Night([row.files], ""), tasks.Outcome(row))
        assert journal.most_pressing(10) == rows[:4]
