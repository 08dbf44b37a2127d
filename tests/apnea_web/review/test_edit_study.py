import pytest

from apnea_web.errors import NotFound, Refused
from apnea_web.review.services import undo_edit
from apnea_web.studies.outcome import automatic_result, reviewed_result
from tests.analysis.scoring.nights import minutes, unscored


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
