"""Every form in which a study leaves the application says the same, for every kind of outcome."""

import json
from dataclasses import dataclass, field
from datetime import date, time

import pytest

from analysis.events import Event
from analysis.recording import FileFate
from apnea_web.cli.main import main
from apnea_web.errors import Refused
from apnea_web.patient_studies.services import correct_patient
from apnea_web.patient_studies.workflow import change_details
from apnea_web.reports.services import cancel_amendment, sign, start_amendment
from apnea_web.review.services import add_edit, set_start, undo_edit
from apnea_web.studies.lookup import get_study, other_nights
from apnea_web.studies.models import Study
from apnea_web.studies.outdated import refresh_after_migrate
from apnea_web.studies.resolutions import reopen_alert, resolve_alert
from apnea_web.studies.verdict import HEADLINES
from apnea_web.studies.verdict.rules_version import rules_version
from tests.analysis.scoring.nights import falls, minutes, unscored
from tests.apnea_web.patients.records import form_of
from tests.apnea_web.reports.verdict_forms import Forms, words


@dataclass
class Outcome:
    minutes: list
    decision: str
    has_ahi: bool = True
    signed_as: str = ""
    patient: dict = field(default_factory=dict)
    #: For ``scripted``.
    options: dict = field(default_factory=dict)
    #: What tells the command line the same. It knows of no edit and no signature.
    flags: tuple = ()
    edit: tuple | None = None
    #: The level of each, by its code.
    alerts: dict = field(default_factory=dict)


ILL, HEALTHY = minutes(100, 0.9) + minutes(300), minutes(400)
DISAGREES = "other-night-disagrees"
FIBRILLATION = {"atrial-fibrillation": "urgent"}
PAUSE = Event("pause", 600.25, 604.5)
CHILD_BORN = date(date.today().year - 9, 1, 1)
OUTCOMES = {
    "apnea": Outcome(ILL, "apnea"),
    "normal": Outcome(HEALTHY, "normal"),
    "borderline": Outcome(minutes(400, 0.095), "inconclusive"),
    "much unscored": Outcome(minutes(300) + unscored(100), "inconclusive"),
    "corrected": Outcome(HEALTHY, "apnea", edit=("apnea", 0, 199)),
    "too short": Outcome(minutes(100), "inconclusive", has_ahi=False),
    "awake": Outcome(minutes(400, asleep=0.1), "inconclusive", has_ahi=False),
    "fibrillation": Outcome(
        minutes(250) + unscored(200, "irregular-rhythm"),
        "inconclusive",
        has_ahi=False,
        options={"events": [Event("irregular-rhythm", 15_000, 27_000)]},
        alerts=FIBRILLATION,
    ),
    "fibrillation, stored by release 0.1.0": Outcome(
        minutes(250, asleep=None) + unscored(200, "irregular-rhythm"),
        "inconclusive",
        has_ahi=False,
        options={"released": True},
        alerts=FIBRILLATION,
    ),
    "fibrillation with desaturations": Outcome(
        unscored(400, "irregular-rhythm", spo2=93),
        "apnea",
        has_ahi=False,
        options={"events": [Event("irregular-rhythm", 0, 24_000), *falls(300)]},
        alerts=FIBRILLATION,
    ),
    "an oximeter alone": Outcome(
        unscored(400, spo2=96, by_spo2=0.05),
        "inconclusive",
        has_ahi=False,
        options={"signals_used": ["spo2"]},
    ),
    "two hours at 66%, with a pause": Outcome(
        minutes(280, 0.9, spo2=95) + minutes(120, 0.9, spo2=66),
        "apnea",
        options={"events": [PAUSE]},
        alerts={"hypoxaemia": "urgent", "pause": "urgent"},
    ),
    "normal, with 229 beats a minute": Outcome(
        minutes(100) + unscored(7, "fast-rate") + minutes(300),
        "normal",
        options={"events": [Event("fast-rate", 6000, 6420, 229)]},
        alerts={"fast-rate": "urgent"},
    ),
    "49 minutes of SpO2": Outcome(
        minutes(49, 0.9, spo2=95) + ILL, "apnea", alerts={"oximetry-inadequate": "warning"}
    ),
    "pacemaker": Outcome(
        HEALTHY,
        "inconclusive",
        has_ahi=False,
        patient={"conditions": ["pacemaker"]},
        flags=("--condition", "pacemaker"),
    ),
    "child": Outcome(
        ILL,
        "inconclusive",
        has_ahi=False,
        patient={"birth_date": CHILD_BORN},
        flags=("--birth-date", CHILD_BORN.isoformat()),
    ),
    "a paper's model": Outcome(
        ILL, "apnea", has_ahi=False, options={"method": "hrv-edr", "calibration": None}
    ),
    "signed as found": Outcome(ILL, "apnea", signed_as="apnea"),
    "normal signed as apnea": Outcome(HEALTHY, "normal", signed_as="apnea"),
    "apnea signed as normal": Outcome(ILL, "apnea", signed_as="normal"),
}


@pytest.fixture
def forms(client_of, physician):
    return Forms(client_of(physician), physician)


@pytest.fixture
def signed(physician):
    def sign_as(study, conclusion):
        study = get_study(study.pk)
        sign(
            study_id=study.pk,
            actor=physician,
            revision=study.revision,
            conclusion=conclusion,
            interpretation="My words.",
            is_confirmed=True,
            acknowledged=[alert.key for alert in study.verdict.alerts],
        )
        return study

    return sign_as


@pytest.mark.parametrize("outcome", OUTCOMES.values(), ids=OUTCOMES)
def test_all_agree(outcome, scripted, short_list, patient, physician, forms, signed, capsys):
    vars(patient).update(outcome.patient)
    patient.save()
    study, path = scripted(outcome.minutes, **outcome.options), short_list[0]
    if outcome.edit:
        kind, first, last = outcome.edit
        add_edit(
            study_id=study.pk, actor=physician, kind=kind, first_minute=first, last_minute=last
        )
    if outcome.signed_as:
        signed(study, outcome.signed_as)
    conclusion = outcome.signed_as or outcome.decision
    headline, is_research = HEADLINES[conclusion], "method" in outcome.options
    seen = forms.assert_agree(study, conclusion, outcome.alerts)

    verdict, result = seen.verdict, seen.result
    ahi, ahi_text = result["ahi"], verdict["ahi_text"] or ""
    assert (ahi["estimate"] is not None) == (outcome.has_ahi or "released" in outcome.options)
    estimate = ahi["estimate"] if outcome.has_ahi else None
    assert result["decision"] == outcome.decision
    assert verdict["concluded_by"] == ("physician" if outcome.signed_as else "software")
    assert verdict["research_only"] == is_research
    assert bool(ahi_text) == outcome.has_ahi
    assert outcome.has_ahi or result["severity"] is None

    texts = [seen.box, seen.front]
    if not (outcome.edit or outcome.signed_as):
        assert main(["analyze", str(path), *outcome.flags]) == 0
        texts.append(" ".join(capsys.readouterr().out.split()))
        assert all(alert["text"] in texts[-1] for alert in verdict["alerts"])
        assert main(["analyze", str(path), "--json", "-", *outcome.flags]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert (printed["decision"], printed["ahi"]) == (outcome.decision, ahi)
        assert printed["severity"] == result["severity"]
    for text in texts:
        assert min((text.index(h), h) for h in HEADLINES.values() if h in text)[1] == headline
        assert (f"AHI {ahi_text}" in text and "likely range" in text) == outcome.has_ahi
        assert "AHI under 5" not in text
        assert ("For research only" in text) == is_research
        if outcome.signed_as:
            assert f"Automatic result: {HEADLINES[outcome.decision]}" in text
    assert ('class="scale"' in seen.page) == outcome.has_ahi

    cell = words(seen.row.split('<td class="cell-ahi">')[1].split("</td>")[0])
    assert cell == (f"AHI {ahi_text}" if outcome.has_ahi else "–")
    is_marked = (estimate or 0) >= 5
    trend = forms.client.get(f"/patients/{patient.pk}/").context["trend"]["nights"]
    assert [(night["finding"], night["lines"][-1], night["ahi"]) for night in trend] == [
        (conclusion, f"AHI {ahi_text}", estimate if is_marked else None)
    ] * outcome.has_ahi
    for row in (seen.listed, seen.summary):
        assert (row["automatic_decision"], row["ahi_text"]) == (outcome.decision, ahi_text)
        assert (float(row["ahi"]) if row["ahi"] else None) == estimate
    assert seen.item["ahi"] == estimate

    automatic = seen.estimate["component"][-1]["valueCodeableConcept"]
    assert automatic["coding"][0]["code"] == outcome.decision
    assert ("valueQuantity" in seen.estimate) == is_marked
    assert ("dataAbsentReason" not in seen.estimate) == outcome.has_ahi
    assert ("For research only" in seen.report["conclusion"]) == is_research


@pytest.fixture
def upgrade(monkeypatch):
    """To a release that allows less of a night to be unscored, and words "normal" anew."""

    def change_rules():
        monkeypatch.setattr("analysis.scoring.decision._MOST_UNSCORED", 0.01)
        monkeypatch.setitem(HEADLINES, "normal", "Other words")
        monkeypatch.setattr("apnea_web.studies.verdict.rules_version.__version__", "next")
        rules_version.cache_clear()

    yield change_rules
    rules_version.cache_clear()


def test_a_changed_rule_reaches_every_form_whichever_is_asked_first(
    scripted, forms, upgrade, physician
):
    study = scripted(HEALTHY, unscored(40))
    before = Study.objects.values().get()
    assert before["conclusion"] == "normal"
    upgrade()

    def signing_is_refused():
        asked = {"study_id": study.pk, "actor": physician, "interpretation": "As it was shown."}
        with pytest.raises(Refused, match="has changed since you opened it"):
            sign(**asked, revision=before["revision"], conclusion="normal")
        return True

    for is_new in (
        lambda: forms.answer(study)["conclusion"] == "inconclusive",
        lambda: forms.item(study, finding="inconclusive"),
        lambda: forms.worklist_row(study, finding="inconclusive"),
        lambda: forms.listed(study)["finding"] == "inconclusive",
        lambda: "badge-inconclusive" in forms.client.get(f"/patients/{study.patient_id}/").text,
        lambda: refresh_after_migrate() or Study.objects.get().conclusion == "inconclusive",
        signing_is_refused,
    ):
        Study.objects.update(**before)
        assert is_new()
    forms.assert_agree(study, "inconclusive")


def test_a_signed_report_keeps_its_words_and_figures_under_new_rules(
    scripted, forms, signed, upgrade
):
    study = signed(scripted(HEALTHY, unscored(40)), "normal")
    before = forms.answer(study), forms.fhir(study), forms.listed(study)
    upgrade()
    assert (forms.answer(study), forms.fhir(study), forms.listed(study)) == before
    assert Study.objects.get().rules_version.startswith("next")


def test_a_damaged_result_concludes_nothing_and_stops_no_list(scripted, forms, upgrade):
    study = scripted()
    del study.current_analysis.result["minutes"]
    study.current_analysis.save()
    upgrade()
    assert forms.listed(study)["finding"] == ""


def test_the_signed_conclusion_leads_an_amendment_which_can_be_cancelled(
    scripted, forms, signed, physician
):
    study = scripted(HEALTHY)
    asked = {"study_id": study.pk, "actor": physician}
    kept = add_edit(**asked, kind="apnea", first_minute=0, last_minute=1)
    set_start(**asked, start_date=date(2026, 1, 5), start_time=time(23))
    signed(study, "apnea")
    before = forms.answer(study), forms.listed(study), forms.export(study, "report.pdf").content

    start_amendment(**asked, reason="A second look")
    undo_edit(**asked, edit_id=kept.pk)
    add_edit(**asked, kind="excluded", first_minute=5, last_minute=6)
    set_start(**asked, start_date=None, start_time=None)
    change_details(**asked, changes={"epworth": 20})
    verdict = forms.assert_agree(study, "apnea").verdict
    assert (verdict["automatic_decision"], verdict["being_amended"]) == ("normal", True)
    assert forms.export(study, "report.pdf").content == before[2]

    forms.client.post(f"/studies/{study.pk}/amend/cancel/")
    assert (forms.answer(study), forms.listed(study)) == before[:2]
    study.refresh_from_db()
    assert (list(study.edits.filter(undone_at=None)), study.corrected_start) == ([kept], time(23))
    with pytest.raises(Refused, match="is signed"):
        cancel_amendment(**asked)


def test_a_normal_night_names_the_same_patients_night_with_apnea(
    scripted, forms, signed, physician
):
    ill, healthy = scripted(ILL, start=("2026-03-01", None)), scripted(start=("2026-03-02", None))
    (alert,) = forms.assert_agree(healthy, "normal", {DISAGREES: "warning"}).verdict["alerts"]
    assert "night of 1 Mar 2026 showed sleep apnea, with an AHI of about" in alert["text"]
    assert [each["code"] for each in forms.item(ill)["alerts"]] == [DISAGREES]
    change_details(study_id=healthy.pk, actor=physician, changes={"on_treatment": True})
    assert forms.item(ill)["alerts"] == forms.item(healthy)["alerts"] == []
    assert [len(nights) for nights in other_nights(get_study(ill.pk))] == [0, 1]


def test_a_pacemaker_that_is_ticked_after_signing_is_an_alert(
    scripted, forms, signed, patient, technician, physician
):
    study = signed(scripted(), "normal")
    paced = form_of(patient, conditions=["pacemaker"])
    correct_patient(actor=technician, patient_id=patient.pk, **paced)
    forms.assert_agree(study, "normal", {"changed-since-signing": "urgent"}, is_in_pdf=False)
    study.refresh_from_db()
    assert study.is_urgent
    asked = {"study_id": study.pk, "key": study.verdict.alerts[0].key, "reason": "Fitted since"}
    with pytest.raises(Refused, match="Only a physician"):
        resolve_alert(actor=technician, **asked)
    resolve_alert(actor=physician, **asked)
    assert (forms.item(study)["alerts"], Study.objects.get().is_urgent) == ([], False)


def test_a_file_that_was_left_out_bars_normal_until_it_is_said_not_to_belong(
    scripted, forms, technician
):
    stranger = FileFate(name="oxi.csv", content="oximeter", held="SpO2", is_used=False, cause="No.")
    study = scripted(files=[stranger])
    forms.assert_agree(study, "inconclusive", {"file-left-out": "warning"})
    asked = {"study_id": study.pk, "actor": technician, "key": study.verdict.alerts[0].key}
    resolve_alert(**asked, reason="The next bed's")
    seen = forms.assert_agree(study, "normal")
    (resolved,) = seen.verdict["resolved_alerts"]
    assert (resolved["resolved_by"], resolved["reason"]) == ("Test Technician", "The next bed's")
    for text in (seen.summary["alert_text"], seen.report["conclusion"]):
        assert "Resolved by Test Technician (The next bed's): The file “oxi.csv”" in text
    reopen_alert(**asked)
    assert forms.item(study)["finding"] == "inconclusive"


def test_lights_that_drop_apnea_give_normal_only_with_a_reason_for_those_very_lights(
    scripted, forms, technician
):
    study = scripted(minutes(300), minutes(145, 0.9))
    asked = {"study_id": study.pk, "actor": technician}
    add_edit(**asked, kind="lights-on", first_minute=300)
    forms.assert_agree(study, "inconclusive", {"dropped-sleep": "warning"})
    resolve_alert(**asked, key=get_study(study.pk).verdict.alerts[0].key, reason="Got up at four")
    assert (forms.item(study)["finding"], forms.item(study)["alerts"]) == ("normal", [])
    add_edit(**asked, kind="lights-on", first_minute=270)
    assert forms.item(study)["finding"] == "inconclusive"


def test_signing_needs_each_open_alert_acknowledged_and_then_freezes_it(scripted, forms, physician):
    study = scripted(minutes(49, 0.9, spo2=95), ILL, events=[PAUSE])
    keys, address = [alert.key for alert in study.verdict.alerts], f"/studies/{study.pk}/sign/"
    assert forms.client.get(address).text.count('name="acknowledged"') == len(keys) == 2
    form = {"revision": study.revision, "conclusion": "apnea", "interpretation": "Seen."}
    page = forms.client.post(address, form | {"acknowledged": keys[:1]}).text
    assert "Acknowledge each alert first: Oximetry inadequate." in page
    assert forms.client.post(address, form | {"acknowledged": keys}).status_code == 302
    assert len(forms.item(study)["alerts"]) == 2
    with pytest.raises(Refused, match="only in an amendment"):
        resolve_alert(study_id=study.pk, actor=physician, key=keys[0], reason="Too late")
