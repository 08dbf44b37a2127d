"""Every form in which a study leaves the application."""

import csv
import io
import re
from base64 import b64decode
from html import unescape
from types import SimpleNamespace

from django.test import Client
from django.utils.html import strip_tags

from apnea_web.accounts.tokens import create_token
from tests.pdfs import pdf_pages


def words(html):
    return " ".join(strip_tags(html).split())


def letters(text):
    """What survives a PDF's hyphens and quotation marks."""
    return re.sub(r"\W", "", text)


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


class Forms:
    """Reads them as a user and as a program would."""

    def __init__(self, client, user):
        token = create_token(actor=None, user=user, name="test")
        self.client, self.api = client, Client(headers={"Authorization": f"Bearer {token}"})

    def export(self, study, name):
        return self.client.get(f"/studies/{study.pk}/exports/{name}")

    def answer(self, study):
        return self.api.get(f"/api/v1/studies/{study.pk}").json()

    def page(self, study):
        return self.client.get(f"/studies/{study.pk}/").text

    def box(self, page):
        return words(page.split('aria-label="Verdict">')[1].split("</section>")[0])

    def worklist_row(self, study, **asked):
        table = self.client.post("/worklist/rows/", asked).text
        return next((row for row in table.split("<tr>") if f"study-{study.pk}" in row), "")

    def listed(self, study):
        rows = csv_rows(self.client.post("/studies/worklist.csv").getvalue())
        return next(row for row in rows if row["study_id"] == str(study.pk))

    def item(self, study, **asked):
        items = self.api.get("/api/v1/studies", asked).json()["items"]
        return next((item for item in items if item["id"] == str(study.pk)), None)

    def fhir(self, study):
        """The report, the AHI's observation, and the PDF's first page."""
        report, estimate = (
            e["resource"] for e in self.export(study, "fhir.json").json()["entry"][:2]
        )
        return report, estimate, pdf_pages(b64decode(report["presentedForm"][0]["data"]))[0]

    def assert_agree(self, study, conclusion, alerts=None, is_in_pdf=True):
        """``alerts`` are the level of each open one, by its code. Returns what each form held."""
        alerts, answer = alerts or {}, self.answer(study)
        verdict = answer["verdict"]
        assert (answer["conclusion"], verdict["conclusion"]) == (conclusion, conclusion)
        assert verdict["automatic_decision"] == answer["result"]["decision"]
        assert [(each["code"], each["level"]) for each in verdict["alerts"]] == [*alerts.items()]
        result = self.export(study, "result.json").json()
        assert result["verdict"] == verdict
        assert result.items() >= answer["result"].items()
        item = self.item(study, finding=conclusion)
        assert item["alerts"] == verdict["alerts"]

        page, row = self.page(study), self.worklist_row(study, finding=conclusion)
        report, estimate, front = self.fhir(study)
        assert f'badge-{conclusion}">' in row
        assert verdict["headline"] in self.box(page)
        assert verdict["headline"] in front
        assert report["conclusion"].startswith(verdict["headline"])
        for concept in (report["conclusionCode"][0], estimate["interpretation"][0]):
            assert concept["coding"][0]["code"] == conclusion
        assert [each["extension"][0]["valueCode"] for each in report.get("extension", [])] == [
            *alerts
        ]

        listed, (summary,) = self.listed(study), csv_rows(self.export(study, "summary.csv").content)
        assert listed["finding"] == summary["conclusion"] == conclusion
        minute = csv_rows(self.export(study, "minutes.csv").content)[0]
        assert listed["alerts"] == summary["alerts"] == minute["alerts"] == " ".join(alerts)
        for alert in verdict["alerts"]:
            assert f'data-alert="{alert["code"]}"' in row
            for text in (listed["alert_text"], summary["alert_text"], report["conclusion"]):
                assert alert["text"] in text
            assert alert["text"] in unescape(page)
            assert (letters(alert["text"]) in letters(front)) == is_in_pdf
        return SimpleNamespace(
            verdict=verdict, result=result, item=item, page=page, box=self.box(page), row=row,
            front=front, report=report, estimate=estimate, listed=listed, summary=summary,
        )  # fmt: skip
