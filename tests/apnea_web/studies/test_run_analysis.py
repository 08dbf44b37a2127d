import shutil

from analysis.models import SHIPPED_FOLDER
from apnea_web.studies import runner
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
