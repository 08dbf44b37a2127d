import io
import re
import shutil
import subprocess

import pytest
from PIL import Image
from pypdf import PdfReader

from apnea_web.accounts.models import Clinic
from apnea_web.accounts.services import update_clinic
from apnea_web.errors import Refused
from apnea_web.reports.documents import current_pdf
from tests.pdfs import pdf_pages, pdf_text


def rename(study, family_name):
    study.patient.family_name = family_name
    study.patient.save()


@pytest.mark.parametrize(("paper", "width_pt"), [("a4", 595), ("us-letter", 612)])
def test_two_pages_of_vector_charts_with_all_that_a_file_needs(study, sign, paper, width_pt):
    clinic = Clinic.current()
    clinic.name, clinic.paper = "Test Sleep Clinic", paper
    clinic.save()
    sign()
    content = current_pdf(study)
    pages = pdf_pages(content)
    assert len(pages) == 2
    for number, text in enumerate(pages, 1):
        for words in ("Testpatient", "T-001", f"Page {number} of 2", "does not rule out"):
            assert words in text
    for words in ("Test Sleep Clinic", "2 Mar 2026, 22:30 to 03:00", "Adequate", "(EDR)"):
        assert words in pages[0]
    for words in ("Labelled apnea", "5 min", "the heartbeats", "night.edf", "Calibration:"):
        assert words in pages[1]
    for jargon in ("slpdb", "ucddb", "medians", "convolutional"):
        assert jargon not in " ".join(pages)
    for page in PdfReader(io.BytesIO(content)).pages:
        assert round(page.mediabox.width) == width_pt
        assert not page.images


def test_a_signed_report_keeps_its_letterhead_and_credentials(
    study, sign, physician, administrator
):
    logo = io.BytesIO()
    Image.new("RGB", (90, 30)).save(logo, "PNG")
    update_clinic(actor=administrator, address="1 Test Road\nTesttown", new_logo=logo.getvalue())
    physician.credentials = "MD, licence 7"
    sign()
    update_clinic(actor=administrator, address="Moved", remove_logo=True)
    content = current_pdf(study)
    for words in ("1 Test Road", "Testtown", "Test Physician, MD, licence 7"):
        assert words in re.sub("[\u2068\u2069]", "", pdf_pages(content)[0])
    (image,) = PdfReader(io.BytesIO(content)).pages[0].images
    assert image.image.size == (90, 30)


@pytest.mark.parametrize("name", ["Müller-Łęcka", "Иванова", "#panic() *x* $y$ <b> @z \\u{41}"])
def test_a_name_prints_as_it_was_typed(study, name):
    rename(study, name)
    assert name in pdf_text(current_pdf(study))


def test_a_name_in_a_system_font(study):
    if not shutil.which("fc-list") or not subprocess.check_output(["fc-list", ":lang=zh"]):
        pytest.skip("needs a Chinese font, such as fonts-noto-cjk")
    rename(study, "测试")
    assert "测试" in pdf_text(current_pdf(study))


def test_a_letter_that_no_font_has_is_told_and_stops_the_signature(study, sign):
    rename(study, "A\U0010fffd")
    assert "The missing font is" in pdf_text(current_pdf(study))
    with pytest.raises(Refused, match="missing font"):
        sign()


@pytest.mark.parametrize("beat_count", [100, 1500])
def test_a_short_list_of_beats_has_a_report_too(analysed, short_list, tmp_path, beat_count):
    lines = short_list[0].read_text().splitlines()[:beat_count]
    (tmp_path / "rr.txt").write_text("\n".join(lines))
    text = pdf_text(current_pdf(analysed(tmp_path / "rr.txt")))
    for words in ("Inconclusive", "without the ECG", "No AHI", "Not adequate"):
        assert words in text
