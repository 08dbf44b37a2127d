import pytest

from analysis.events import Event
from apnea_web.errors import NotFound, Refused
from apnea_web.review.services import add_edit, dismiss_event, undo_edit
from apnea_web.studies.outcome import automatic_result, reviewed_result
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import analyse_again
from tests.analysis.scoring.nights import falls, minutes, unscored


@pytest.fixture
def study(scripted):
    return scripted(minutes(100, 0.9), minutes(170), unscored(10))


def labels(result):
    return [minute.label for minute in result.minutes]


def test_the_ahi_follows_an_edit_and_the_automatic_result_stays(study, edit):
    before = automatic_result(study)
    edit("normal", 0, 269)
    study.refresh_from_db()
    assert set(labels(reviewed_result(study))) == {"normal", "unscored"}
    assert (study.ahi, study.decision) == (0, "normal")
    assert automatic_result(study) == before
    assert before.decision == "apnea"


def test_undoing_brings_back_what_lay_under_an_edit(study, edit, physician):
    edit("apnea", 10, 20)
    later = edit("normal", 15, 25)
    assert labels(reviewed_result(study))[10:26] == ["apnea"] * 5 + ["normal"] * 11
    undo_edit(study_id=study.pk, edit_id=later.pk, actor=physician)
    assert labels(reviewed_result(study))[10:21] == ["apnea"] * 11
    later.refresh_from_db()
    assert (later.author.username, later.undone_by) == ("technician", physician)


def test_another_study_s_edit_is_not_found(edit, scripted, physician):
    with pytest.raises(NotFound):
        undo_edit(study_id=scripted().pk, edit_id=edit("normal", 0).pk, actor=physician)


def test_lights_and_exclusions_leave_minutes_out(study, edit):
    edit("lights-off", 10)
    edit("lights-on", 260)
    assert reviewed_result(study).scored_minutes == 250
    edit("excluded", 100, 110)
    result = reviewed_result(study)
    assert (result.scored_minutes, result.decision) == (239, "apnea")


@pytest.mark.parametrize(
    ("kind", "first", "last"),
    [
        ("apnea", -1, 3),
        ("apnea", 5, 4),
        ("normal", 0, 280),
        ("apnea", 270, 279),
        ("lights-on", 0, 0),
        ("spo2-excluded", 0, 9),
        ("dismissed", 0, 0),
    ],
)
def test_an_impossible_edit_leaves_no_row(study, edit, kind, first, last):
    with pytest.raises(Refused):
        edit(kind, first, last)
    assert not study.edits.exists()


def test_agreeing_with_the_labels_changes_no_figure(study, edit):
    before = study.verdict
    edit("normal", 100, 269)
    edit("apnea", 0, 99)
    study.refresh_from_db()
    assert study.verdict == before


def codes(study):
    study.refresh_from_db()
    return [alert.code for alert in study.verdict.alerts]


def test_a_dismissed_event_and_excluded_spo2_take_their_alerts_along(scripted, technician):
    events = [*falls(9), Event("pause", 600.25, 604.5)]
    study = scripted(minutes(4, spo2=60), minutes(300, 0.9, spo2=95), events=events)
    asked = {"study_id": study.pk, "actor": technician}
    assert codes(study) == ["hypoxaemia", "pause"]
    for kind, start_s in (("pause", 601.25), ("fast-rate", 600.25), ("pause", float("nan"))):
        with pytest.raises(Refused, match="no such event"):
            dismiss_event(**asked, kind=kind, start_s=start_s)
    dismissal = dismiss_event(**asked, kind="pause", start_s=600)
    add_edit(**asked, kind="spo2-excluded", first_minute=0, last_minute=3)
    assert (codes(study), study.corrections) == ([], "4 min of SpO2 excluded, 1 event dismissed")
    oximetry = reviewed_result(study).oximetry
    assert (oximetry.lowest, oximetry.odi_4) == (95, 0)
    undo_edit(**asked, edit_id=dismissal.pk)
    assert codes(study) == ["pause"]


def test_corrections_outlive_a_new_analysis_which_says_what_became_of_them(scripted, technician):
    study = scripted(minutes(300), events=[Event("pause", 600.25, 604.5)])
    asked = {"study_id": study.pk, "actor": technician}
    dismiss_event(**asked, kind="pause", start_s=600.25)
    for first in (0, 5):
        add_edit(**asked, kind="apnea", first_minute=first)
    assert codes(study) == []
    scripted(unscored(1), minutes(299))
    run_analysis(analyse_again(**asked).pk)
    assert (codes(study), study.corrections) == (["earlier-corrections"], "1 min to apnea")
    assert "2 of the 3 no longer take effect" in study.verdict.alerts[0].text
