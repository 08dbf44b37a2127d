import shutil
from contextlib import contextmanager
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.models import SHIPPED_FOLDER
from apnea_web.accounts.models import Clinic
from apnea_web.storage import walk
from apnea_web.studies import jobs, runner
from apnea_web.studies.models import Analysis
from apnea_web.studies.outcome import reviewed_result
from apnea_web.studies.services import analyse_again


def again(study, actor, **options):
    runner.run_analysis(analyse_again(study_id=study.pk, actor=actor, options=options).pk)
    study.refresh_from_db()


def test_analysing_again_adds_a_row_and_keeps_the_edits(study, edit, technician):
    edit("excluded", 5)
    again(study, technician, detector="pan-tompkins", edr="r-amplitude")
    result = reviewed_result(study)
    assert result.provenance["settings"]["edr"] == "r-amplitude"
    assert result.provenance["input"]["sha256"] == study.sha256
    assert result.minutes[5].unscored_reason == "excluded"
    assert [analysis.status for analysis in study.analyses.all()] == ["done", "done"]


def test_a_failed_second_analysis_hides_nothing(study, technician):
    before = reviewed_result(study)
    again(study, technician, channel="Absent")
    assert study.status == "failed"
    assert "Absent" in study.latest_analysis.error
    assert reviewed_result(study) == before


def test_an_installed_model_reaches_a_worker_that_lacks_it(
    upload, night_edf, tmp_path, monkeypatch
):
    shutil.copy(SHIPPED_FOLDER / "rr-edr.npz", tmp_path / "ours.npz")
    with monkeypatch.context() as web_host:
        web_host.setenv("APNEA_MODELS_DIR", str(tmp_path))
        study = upload(night_edf, model="ours")
    runner.run_analysis(study.latest_analysis_id)
    study.refresh_from_db()
    assert reviewed_result(study).provenance["model"]["name"] == "ours"


def test_an_unexpected_error_shows_neither_on_the_page_nor_in_the_log(
    analysed, night_edf, monkeypatch, caplog
):
    from apnea_web.logs import PrivateFormatter

    name = "Testpatient"

    def fail(*arguments, **options):
        raise KeyError(name)

    monkeypatch.setattr(runner, "analyze", fail)
    study = analysed(night_edf)
    logged = PrivateFormatter().formatException(caplog.records[-1].exc_info)
    assert study.status == "failed"
    assert "KeyError" in logged
    assert name not in logged + study.latest_analysis.error


@pytest.fixture
def short_list(tmp_path):
    path = tmp_path / "short.txt"
    path.write_text("1000\n900\n" * 600)
    return path


@pytest.mark.parametrize(
    ("stored", "error"),
    [(b"1000", ""), (b"1001", "no longer matches its checksum"), (None, "is missing")],
)
def test_only_the_very_upload_is_analysed(upload, short_list, stored, error):
    study = upload(short_list)
    path = Path(default_storage.path(study.files.get().storage_name))
    if stored:
        path.write_bytes(stored + path.read_bytes()[4:])
    else:
        path.unlink()
    runner.run_analysis(study.latest_analysis_id)
    study.refresh_from_db()
    assert study.status == ("failed" if error else "done")
    assert error in study.latest_analysis.error


@pytest.mark.parametrize("is_overtaken", [False, True])
def test_a_worker_that_was_given_up_on_keeps_nothing(
    analysed, short_list, monkeypatch, is_overtaken
):
    write_signals = runner.write_signals

    def slowly(*arguments):
        if is_overtaken:
            jobs.release_running(timezone.now())
            jobs.claim(Analysis.objects.get().pk)
        return write_signals(*arguments)

    monkeypatch.setattr(runner, "write_signals", slowly)
    study = analysed(short_list)
    assert study.status == ("running" if is_overtaken else "done")
    assert any(walk(f"{study.storage_prefix}/signals")) is not is_overtaken


def test_the_lease_is_renewed_around_the_analysis(analysed, short_list, monkeypatch):
    statuses = []

    @contextmanager
    def watched(analysis):
        statuses.append(Analysis.objects.get().status)
        yield
        statuses.append(Analysis.objects.get().status)

    monkeypatch.setattr(jobs, "lease_renewed", watched)
    analysed(short_list)
    assert statuses == ["running", "done"]


def test_the_reader_gets_the_rate_and_the_clinics_zone_each_time(
    analysed, short_list, technician, monkeypatch
):
    given, read_recording = [], runner.read_recording

    def watched(folder, *arguments, spo2_column):
        given.append(arguments)
        return read_recording(folder)

    monkeypatch.setattr(runner, "read_recording", watched)
    Clinic.objects.create(time_zone="Asia/Tokyo")
    study = analysed(short_list, rate=130)
    again(study, technician, detector="pan-tompkins")
    again(study, technician, rate=250)
    assert given == [(None, rate, ZoneInfo("Asia/Tokyo")) for rate in (130, 130, 250)]


def test_the_clinics_calibration_reaches_new_analyses_only(study, technician):
    def calibration():
        return reviewed_result(study).provenance["calibration"]

    provenance = reviewed_result(study).provenance
    ours = {
        "name": "Ours",
        "model_sha256": provenance["model"]["sha256"],
        "by_signals": {provenance["labelled_from"]: calibration()},
    }
    Clinic.objects.create(calibration=ours)
    assert not calibration().get("name")
    again(study, technician)
    assert calibration()["name"] == "Ours"
