"""The lights, sleep, oximetry and cautions, in every form of a report."""

import csv
import io
import re
from dataclasses import replace

import pytest
from django.utils.html import strip_tags
from fhir.resources.R4B.bundle import Bundle

from analysis.events import Event
from analysis.scoring import Result, Window
from apnea_web.accounts.models import Clinic
from apnea_web.cli.main import main
from apnea_web.references.models import Reference
from apnea_web.reports.key_figures import key_figures
from apnea_web.reports.pdf.examples import typical_stretch
from apnea_web.reports.services import sign
from apnea_web.review.services import add_edit
from apnea_web.studies.models import Analysis, Study
from apnea_web.studies.outcome import refresh_outcome
from apnea_web.studies.verdict import Verdict
from tests.analysis.scoring.nights import falls, minutes, night, unscored
from tests.pdfs import pdf_pages

START = ("2026-03-02", "22:30:00")


@pytest.fixture
def export(technician, client_of):
    client = client_of(technician)
    return lambda study, name="": client.get(f"/studies/{study.pk}/{name and 'exports/'}{name}")


@pytest.fixture
def pages(export):
    return lambda study: pdf_pages(export(study, "report.pdf").content)


def table(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_oximetry_sleep_and_rhythm_reach_every_form(scripted, short_list, export, pages, capsys):
    events = [*falls(40, depth=4), *falls(20, depth=3), Event("fast-rate", 6000, 6120, 230)]
    study = scripted(
        minutes(100, 0.9, spo2=95),
        minutes(20, spo2=88),
        minutes(180, spo2=95),
        minutes(100, asleep=0.0, spo2=95),
        events=events,
        start=START,
    )
    main(["analyze", str(short_list[0])])
    for text in (strip_tags(export(study).text), pages(study)[0], capsys.readouterr().out):
        for words in ("9.0", "6.0", "95%", "lowest 88%", "20 min", "about 5 h 05 min", "230 a min"):
            assert words in text

    (summary,) = table(export(study, "summary.csv"))
    assert (summary["oximetry_odi_3"], summary["sleep_minutes"]) == ("9.0", "305")
    assert summary["cautions"] == "fast-rate"
    row = table(export(study, "minutes.csv"))[100]
    assert (row["clock_time"], row["spo2_lowest"], row["asleep"]) == ("00:10", "88", "1.0")
    assert [row["kind"] for row in table(export(study, "events.csv"))] == [e.kind for e in events]
    assert Result.from_dict(export(study, "result.json").json()).oximetry.odi_4 == 6.0

    report, estimate, _, oximetry = Bundle.model_validate(export(study, "fhir.json").json()).entry
    assert report.resource.result[1].reference == oximetry.fullUrl
    assert "230 a minute" in report.resource.conclusion
    values = {
        part.code.coding[0].code: part.valueQuantity and part.valueQuantity.value
        for part in estimate.resource.component + oximetry.resource.component
    }
    assert (values["odi-3"], values["spo2-lowest"], values["estimated-sleep"]) == (9, 88, 305)


def test_the_first_page_tells_found_lights_from_set_ones(scripted, pages, technician):
    assert "Not set" in pages(scripted(start=START))[0]
    study = scripted(windows=[Window(1800, 21600)], start=START)
    assert "23:00 to 04:30 estimated" in pages(study)[0]
    add_edit(study_id=study.pk, actor=technician, kind="lights-off", first_minute=15)
    assert "22:45 to 04:30 set in review" in pages(study)[0]


def test_the_nights_of_a_holter_have_their_own_results(scripted, pages, export):
    windows = [Window(0, 6 * 3600), Window(24 * 3600, 31 * 3600)]
    study = scripted(minutes(1440, 0.9), minutes(960), windows=windows, start=START)
    assert "2 Mar 2026, 22:30 to 4 Mar, 14:30" in pages(study)[0]
    for text in (" ".join(pages(study)), " ".join(strip_tags(export(study).text).split())):
        assert re.search(r"2 Mar, 22:30 to 04:30:? Sleep apnea likely. AHI about 85", text)
        assert re.search(r"3 Mar, 22:30 to 05:30:? Moderate or severe apnea unlikely", text)


def test_no_more_is_scored_than_was_recorded(short_list):
    result = replace(night(minutes(441), provenance=short_list[1].provenance), duration_s=26_410)
    scored = key_figures(result, Verdict.of(result), are_lights_set=False).night[2]
    assert scored[1:] == ("7 h 21 min", "of 7 h 21 min recorded")


def test_a_low_estimate_that_is_not_normal_is_no_value_in_fhir(scripted, export):
    study = scripted(minutes(300), unscored(100))
    estimate = Bundle.model_validate(export(study, "fhir.json").json()).entry[1].resource
    assert (study.ahi, estimate.valueQuantity) == (0, None)
    assert float(estimate.valueRange.high.value) == study.verdict.ahi.high


def test_the_report_names_its_calibration(scripted, export, pages):
    study = scripted()
    assert "Calibration: the model's own" in pages(study)[-1]
    stored = study.current_analysis.result
    stored["provenance"]["calibration"]["name"] = "Ward 7, 60 nights"
    Analysis.objects.update(result=stored)
    for text in (pages(study)[-1], export(study).text, export(study, "fhir.json").text):
        assert "Calibration: Ward 7, 60 nights" in text


def test_the_laboratory_s_scoring_and_the_referral_are_on_the_first_page(
    scripted, pages, technician
):
    study = scripted()
    assert "Lab " not in pages(study)[0]
    Study.objects.update(indication="Snoring", referrer="Dr B", bmi=31.5, epworth=14)
    study.refresh_from_db()
    refresh_outcome(study)
    Reference.objects.create(
        study=study,
        ahi=16.2,
        warnings=["It is an hour shorter."],
        events=[{"kind": "hypopnea", "start_s": 100, "end_s": 120}],
        stages=[{"stage": "N2", "start_s": 0, "end_s": 9000}],
        created_by=technician,
    )
    front = pages(study)[0]
    for words in (
        "Lab events",
        "Lab stages",
        "AHI: 16.2",
        "hour shorter",
        "mild not",
        "test is advised",
    ):
        assert words in front
    assert "Snoring · referred by Dr B · BMI 31.5 · Epworth 14 of 24" in front


def test_the_examples_are_a_swinging_heart_and_quiet_sleep():
    result = night(
        minutes(30, 0.9, swing=0.01),
        minutes(30, 0.9, swing=0.09),
        minutes(120, 0.6, swing=0.2),
        minutes(60, 0.01, asleep=0.1, swing=0.01),
        minutes(60, 0.02, swing=0.02),
        minutes(120, 0.3, swing=0.01),
    )
    apnea, quiet = (typical_stretch(result, label) for label in ("apnea", "normal"))
    assert [(m.probability, m.evidence.swing) for m in apnea] == [(0.9, 0.09)] * 5
    assert [(m.probability, m.asleep) for m in quiet] == [(0.02, 1.0)] * 5


@pytest.mark.parametrize(("count", "is_shown"), [(2, False), (3, True)])
def test_stray_apnea_minutes_make_no_example(count, is_shown):
    result = night(minutes(100), minutes(count, 0.9), minutes(200))
    assert (typical_stretch(result, "apnea") is not None) == is_shown


@pytest.mark.parametrize(("count", "start"), [(239, "Not adequate"), (240, "Adequate")])
def test_four_hours_are_adequate(short_list, count, start):
    result = night(minutes(count), unscored(5), provenance=short_list[1].provenance)
    adequacy = key_figures(result, Verdict.of(result), are_lights_set=False).adequacy
    assert adequacy.startswith(start)
    assert adequacy.endswith("Not scored: 5 min, no signal.")


def test_text_fills_a_first_page_that_has_no_room_for_the_night(scripted, pages, physician):
    Clinic.objects.update_or_create(pk=1, defaults={"paper": "us-letter"})
    events = [*falls(40), Event("pause", 5000, 5004), Event("fast-rate", 6000, 6120, 230)]
    study = scripted(minutes(100, 0.9, spo2=95), minutes(300, spo2=95), events=events, start=START)
    Study.objects.update(indication="Snoring", epworth=14)
    sign(
        study_id=study.pk,
        actor=physician,
        revision=study.revision,
        conclusion="apnea",
        acknowledged=[alert.key for alert in study.verdict.alerts],
        interpretation="Cyclic variation of the heart rate in the first two hours. " * 16,
    )
    front, back = pages(study)
    assert "Method and limits" in front
    assert "Clock time" not in front
    assert "Clock time" in back
