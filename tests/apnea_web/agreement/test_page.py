import csv
import io
from datetime import date

import pytest
from auditlog.models import LogEntry
from django.utils import timezone

from apnea_web.agreement.compared import compared_nights
from apnea_web.agreement.groups import group_nights
from apnea_web.references.models import Reference
from apnea_web.references.services import attach_reference, remove_reference
from apnea_web.reports.services import sign
from apnea_web.review.services import add_edit
from apnea_web.studies.models import Study
from tests.analysis.scoring.nights import minutes
from tests.pdfs import pdf_text


@pytest.fixture
def get(client_of, physician):
    return lambda path="", **query: client_of(physician).get(f"/agreement/{path}", query)


def figures():
    (group,) = group_nights(compared_nights())
    return [(pair.laboratory_ahi, pair.decision, pair.ahi.estimate) for pair in group.pairs]


def test_without_references_the_page_says_how_to_add_one(get):
    assert "add its scoring or type its AHI" in get().text
    assert get("export/nights.csv").url == get(group="gone").url == "/agreement/"


def test_neither_an_edit_nor_a_conclusion_hides_a_miss(laboratory, physician, scripted):
    edited, overruled = laboratory.add(20, 1), scripted(minutes(400, 0.07))
    attach_reference(study=overruled, actor=physician, ahi=9)
    add_edit(study_id=edited.pk, actor=physician, kind="apnea", first_minute=0, last_minute=99)
    assert Study.objects.get(pk=edited.pk).decision == "apnea"
    sign(
        study_id=overruled.pk,
        actor=physician,
        revision=Study.objects.get(pk=overruled.pk).revision,
        interpretation="The history suggests apnea.",
        conclusion="apnea",
        is_confirmed=True,
    )
    assert figures() == [(20, "normal", 1), (9, "normal", 2)]


def test_a_patient_to_whom_the_method_does_not_apply_counts_as_inconclusive(laboratory):
    laboratory.add(20, 1, patient=laboratory.person(birth_date=date(date.today().year - 9, 1, 1)))
    assert figures() == [(20, "inconclusive", None)]


def test_a_person_counts_once_and_a_miss_in_a_later_night_is_listed(laboratory, get):
    person = laboratory.person()
    later = laboratory.add(22, 1, patient=person, study={"corrected_date": date(2024, 3, 1)})
    laboratory.add(30, 25, patient=person, study={"corrected_date": date(2024, 2, 1)})
    treated = {"corrected_date": date(2024, 1, 1), "on_treatment": True}
    laboratory.add(2, 1, patient=person, study=treated)
    assert figures() == [(30, "apnea", 25)]
    page = get()
    assert [night.study for night in page.context["group"].missed] == [later]
    assert "leaves 2 of the 3 nights out" in page.text


def test_what_cannot_be_compared_is_left_out_and_told(laboratory, technician, get):
    kept, voided, removed, unstaged, failed = (laboratory.add(ahi, 20) for ahi in range(5))
    Study.objects.filter(pk=voided.pk).update(voided_at=timezone.now())
    remove_reference(study_id=removed.pk, actor=technician)
    Reference.objects.filter(study=unstaged).update(ahi=None)
    Study.objects.filter(pk=failed.pk).update(current_analysis=None)
    page = get()
    assert [night.study for night in page.context["group"].nights] == [kept]
    assert "1 with a scoring that gives no AHI; 1 with no result" in page.text
    Reference.objects.filter(study=unstaged).update(unknown=[["Event B", 3]])
    Reference.objects.filter(study=kept).update(warnings=["It is shorter."], is_ahi_typed=False)
    for words in ("1 with unknown names in the scoring; 1 with no", "Check the scoring"):
        assert words in get().text


def test_models_signals_and_simulated_nights_stand_apart(laboratory, get):
    laboratory.add(10, 12, model={"sha256": "0ld"})
    laboratory.add(20, 12)
    laboratory.add(30, 12, signals=("beats", "spo2"))
    laboratory.add(40, 12, model={"name": "rr-edr", "method": "rr-edr"})
    laboratory.add(50, 1, study={"is_simulated": True})
    page = get()
    groups = page.context["groups"]
    assert [[p.laboratory_ahi for p in g.pairs] for g in groups] == [
        [20, 30], [20], [30], [10], [40], [50],
    ]  # fmt: skip
    assert "Missed under the other tabs: 1" in page.text
    said = ("has been replaced", "For research only", "These nights are simulated")
    for group, text in zip(groups[3:], said, strict=True):
        assert text in get(group=group.key).text
        assert text not in page.text
    export = get("export/nights.csv", group=groups[-1].key)
    assert "simulated-agreement" in export["Content-Disposition"]


def test_a_night_of_the_training_set_is_marked(laboratory, get):
    laboratory.add(20, 12, file="ucddb002-other.edf")
    assert "trained on 1" not in get().text
    laboratory.add(20, 12, file="ucddb002.rec")
    assert "trained on 1 of these 2 nights" in get().text


def test_the_exports_say_what_the_page_says_and_keep_names_as_text(laboratory, get):
    name = '<b>#panic("x") & Co'
    person = laboratory.person(family_name=name)
    person.record_number = "=1+1"
    person.save()
    laboratory.add(31, 20)
    laboratory.add(18, 1, patient=person)
    page = get().text
    assert "<b>" not in page
    assert page.index("&lt;b&gt;") < page.index("<svg")

    text = pdf_text(get("export/report.pdf").content)
    for expected in (name, "Too few nights", "−14.0", "50% (9–91)", "not a certified"):
        assert expected in text
    rows = list(csv.DictReader(io.StringIO(get("export/nights.csv").content.decode("utf-8-sig"))))
    assert [(row["record_number"], row["missed"], row["ahi"]) for row in rows] == [
        ("'=1+1", "True", "1.0"),
        ("L-002", "False", "20.0"),
    ]
    assert "Sensitivity,5 or more,50% (9–91) 1 of 2" in get("export/figures.csv").text
    assert LogEntry.objects.filter(additional_data__action="exported").count() == 3
    assert get("export/other.csv").status_code == 404


def test_the_queries_do_not_grow_with_the_nights(laboratory, django_assert_num_queries):
    for ahi in range(4):
        laboratory.add(ahi, 12)
    with django_assert_num_queries(3):
        assert all(night.study.patient and night.pair for night in compared_nights())


def test_an_undated_night_does_not_take_the_day_of_its_upload(laboratory, get):
    laboratory.add(20, 1, study={"created_at": timezone.now().replace(2021, 7, 9)})
    for text in (get().text, pdf_text(get("export/report.pdf").content)):
        assert "Date not recorded" in text
        assert "9 Jul 2021" not in text
    assert "2021-07-09" not in get("export/nights.csv").text
