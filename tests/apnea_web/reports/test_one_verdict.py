"""Every form in which a study leaves the application says the same, for every kind of outcome."""

import csv
import io
import json
from dataclasses import dataclass, field
from datetime import date

import pytest
from django.test import Client
from django.utils.html import strip_tags

from apnea_web.accounts.tokens import create_token
from apnea_web.cli.main import main
from apnea_web.reports.services import sign
from apnea_web.review.services import add_edit
from apnea_web.studies.verdict import HEADLINES
from tests.analysis.scoring.nights import falls, minutes, unscored
from tests.pdfs import pdf_pages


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


ILL, HEALTHY = minutes(100, 0.9) + minutes(300), minutes(400)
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
        minutes(250) + unscored(200, "irregular-rhythm"), "inconclusive", has_ahi=False
    ),
    "fibrillation, stored by release 0.1.0": Outcome(
        minutes(250, asleep=None) + unscored(200, "irregular-rhythm"),
        "inconclusive",
        has_ahi=False,
        options={"released": True},
    ),
    "fibrillation with desaturations": Outcome(
        unscored(400, "irregular-rhythm", spo2=93),
        "apnea",
        has_ahi=False,
        options={"events": falls(300)},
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


def words(html):
    return " ".join(strip_tags(html).split())


def only_row(content):
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return row


@pytest.mark.parametrize("outcome", OUTCOMES.values(), ids=OUTCOMES)
def test_all_agree(outcome, scripted, short_list, patient, physician, client_of, capsys):
    vars(patient).update(outcome.patient)
    patient.save()
    study, path = scripted(outcome.minutes, **outcome.options), short_list[0]
    if outcome.edit:
        kind, first, last = outcome.edit
        add_edit(
            study_id=study.pk, actor=physician, kind=kind, first_minute=first, last_minute=last
        )
        study.refresh_from_db()
    if outcome.signed_as:
        signature = {"conclusion": outcome.signed_as, "interpretation": "My words."}
        sign(
            study_id=study.pk,
            actor=physician,
            revision=study.revision,
            is_confirmed=True,
            acknowledged=[alert.key for alert in study.verdict.alerts],
            **signature,
        )
    conclusion = outcome.signed_as or outcome.decision
    headline, is_research = HEADLINES[conclusion], "method" in outcome.options
    client = client_of(physician)

    def export(name):
        return client.get(f"/studies/{study.pk}/exports/{name}")

    result = export("result.json").json()
    verdict, ahi = result["verdict"], result["ahi"]
    assert (ahi["estimate"] is not None) == (outcome.has_ahi or "released" in outcome.options)
    estimate = ahi["estimate"] if outcome.has_ahi else None
    ahi_text = verdict["ahi_text"] or ""
    assert (result["conclusion"], result["decision"]) == (conclusion, outcome.decision)
    assert verdict["concluded_by"] == ("physician" if outcome.signed_as else "software")
    assert verdict["research_only"] == is_research
    assert bool(ahi_text) == outcome.has_ahi
    assert outcome.has_ahi or result["severity"] is None

    page = client.get(f"/studies/{study.pk}/").text
    box = words(page.split('aria-label="Verdict">')[1].split("</section>")[0])
    front = pdf_pages(export("report.pdf").content)[0]
    texts = [box, front]
    if not (outcome.edit or outcome.signed_as):
        assert main(["analyze", str(path), *outcome.flags]) == 0
        texts.append(capsys.readouterr().out)
        assert main(["analyze", str(path), "--json", "-", *outcome.flags]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert (printed["decision"], printed["ahi"]) == (outcome.decision, ahi)
        assert printed["severity"] == result["severity"]
    for text in texts:
        assert min((text.index(h), h) for h in HEADLINES.values() if h in text)[1] == headline
        assert (f"Estimated AHI {ahi_text}" in " ".join(text.split())) == outcome.has_ahi
        assert ("For research only" in text) == is_research
        if outcome.signed_as:
            assert f"Automatic result: {HEADLINES[outcome.decision]}" in text
    assert ('class="scale"' in page) == ("Moderate" in front) == outcome.has_ahi

    worklist = client.get("/").text
    assert f'badge-{conclusion}">{conclusion.capitalize()}' in worklist
    cell = words(worklist.split('<td class="cell-ahi">')[1].split("</td>")[0])
    assert cell == (f"AHI {ahi_text}" if outcome.has_ahi else "–")

    trend = client.get(f"/patients/{patient.pk}/").context["trend"]["nights"]
    assert [(night["finding"], night["lines"][-1]) for night in trend] == [
        (conclusion, f"AHI {ahi_text}")
    ] * outcome.has_ahi

    listed = only_row(client.post("/studies/worklist.csv").getvalue())
    summary = only_row(export("summary.csv").content)
    assert listed["finding"] == summary["conclusion"] == conclusion
    for row in (listed, summary):
        assert (row["automatic_decision"], row["ahi_text"]) == (outcome.decision, ahi_text)
        assert (float(row["ahi"]) if row["ahi"] else None) == estimate

    report, observation = (each["resource"] for each in export("fhir.json").json()["entry"][:2])
    assert report["conclusion"].startswith(headline)
    for concept in (report["conclusionCode"][0], observation["interpretation"][0]):
        assert concept["coding"][0]["code"] == conclusion
    automatic = observation["component"][-1]["valueCodeableConcept"]
    assert automatic["coding"][0]["code"] == outcome.decision
    assert ("dataAbsentReason" not in observation) == outcome.has_ahi
    assert ("For research only" in report["conclusion"]) == is_research

    token = create_token(actor=None, user=physician, name="test")
    api = Client(headers={"Authorization": f"Bearer {token}"})
    answer = api.get(f"/api/v1/studies/{study.pk}").json()
    assert (answer["conclusion"], answer["verdict"]) == (conclusion, verdict)
    assert answer["result"]["ahi"] == ahi
    (item,) = api.get("/api/v1/studies").json()["items"]
    assert (item["finding"], item["ahi"]) == (conclusion, estimate)
