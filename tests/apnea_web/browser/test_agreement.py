"""The agreement page, on real nights with their real scoring."""

import csv
import re
from pathlib import Path

import pytest
from django.core.files import File
from playwright.sync_api import expect
from sklearn.metrics import mean_absolute_error

from apnea_web.references.services import attach_reference
from tests.apnea_web.laboratory import Laboratory
from tests.browsing import assert_accessible, sign_in
from tests.pdfs import pdf_text


@pytest.fixture
def dublin(page, shared_data, analysed, technician):
    """The studies of ucddb."""
    laboratory, studies = Laboratory({}, technician), []
    for header in sorted((shared_data / "ucddb").glob("*.hea")):
        study = analysed(header, header.with_suffix(".qrs"), patient=laboratory.person())
        paths = sorted(header.parent.glob(f"{header.stem}_*.txt"))
        with paths[0].open("rb") as events, paths[1].open("rb") as stages:
            files = [File(file, Path(file.name).name) for file in (events, stages)]
            attach_reference(study=study, actor=technician, files=files)
        studies.append(study)
    return studies


def test_twelve_nights_that_the_model_was_trained_on(page, dublin, physician):
    sign_in(page, "physician")
    page.get_by_role("link", name="Agreement").click()
    expect(page.get_by_text("trained on 12 of these 12 nights")).to_be_visible()
    expect(page.get_by_text("Too few nights to judge by")).to_be_visible()
    assert_accessible(page)

    def download(title):
        with page.expect_download() as event:
            page.get_by_role("link", name=title).click()
        return event.value.path()

    rows = list(csv.DictReader(download("Nights").read_text("utf-8-sig").splitlines()))
    assert {row["study_id"] for row in rows} == {str(study.pk) for study in dublin}
    pairs = [(float(row["laboratory_ahi"]), float(row["ahi"])) for row in rows if row["ahi"]]
    error = f"{mean_absolute_error(*zip(*pairs, strict=True)):.1f}"
    expect(page.get_by_role("row", name="Mean absolute error")).to_contain_text(error)
    assert f"Mean absolute error {error}" in pdf_text(download("Report").read_bytes())

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    points = page.locator(".plot a")
    expect(points).to_have_count(2 * len(pairs))
    points.last.click()
    expect(page).to_have_url(re.compile("|".join(str(study.pk) for study in dublin)))
