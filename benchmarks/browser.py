"""How long a user waits in Chromium, on ``apnea-web serve``, for a simulated night.

python -m benchmarks.browser
"""

import io
import shutil
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from analysis.evaluation.markdown import markdown_table
from benchmarks.common import write_night
from tests.apnea_web.cast import PASSWORD
from tests.browsing import sign_in, watched_page
from tests.processes.common import in_django
from tests.processes.served import Served

UPLOADS, CLICKS = 5, 20
# From the button's release to the frame after the minute is drawn.
_TIME_NEXT_CLICK = """() => { window.clickMs = new Promise((resolve) => {
  const plot = document.getElementById("window");
  addEventListener("pointerup", (up) => {
    new MutationObserver((_, observer) => {
      observer.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - up.timeStamp));
    }).observe(plot, { attributeFilter: ["data-start-s"] });
  }, { once: true, capture: true });
}); }"""
# Not Playwright's own wait, which soon looks only twice a second.
_UNTIL_DRAWN = """() => new Promise((resolve) => {
  const look = () => document.querySelector("#window[aria-busy=false]") && resolve();
  new MutationObserver(look).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
  look();
})"""


def report_wait_s(page: Page, patient_id: str, night: Path) -> float:
    page.goto(f"/uploads/new/?patient={patient_id}")
    page.get_by_label("choose files").set_input_files(night)
    with page.expect_request("**/finish/"):
        page.get_by_role("button", name="Analyse", exact=True).click()
    started = time.perf_counter()
    page.wait_for_url("**/studies/*/", wait_until="commit")
    page.evaluate(_UNTIL_DRAWN)
    return time.perf_counter() - started


def click_wait_s(page: Page, index: int) -> float:
    page.evaluate(_TIME_NEXT_CLICK)
    page.locator("#timeline").click(position={"x": 130 + 40 * index, "y": 60})
    return page.evaluate("window.clickMs") / 1000


def page_wait_s(page: Page) -> float:
    started = time.perf_counter()
    page.goto("/patients/")
    return time.perf_counter() - started


def measure(folder: Path) -> dict[str, list[float]]:
    night = write_night(folder)
    with Served(folder) as served, sync_playwright() as playwright:
        api = served.connect()
        in_django(f"User.objects.create_user('reader', password='{PASSWORD}')", served.environment)
        # Once this is done, the worker has started.
        api.finished(api.upload(api.add_patient(), night))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with watched_page(browser, served.url) as page:
            sign_in(page, "reader")
            plain, reports = [page_wait_s(page) for _ in range(10)], []
            for number in range(UPLOADS):
                # Else it would be the same recording again, which stops for a warning.
                night.write_bytes(night.read_bytes() + b"\0")
                reports.append(report_wait_s(page, api.add_patient(f"B-{number}"), night))
            clicks = [click_wait_s(page, index) for index in range(CLICKS)]
    return {
        "A plain page (the peer)": plain,
        "From the upload's end to the drawn report": reports,
        "From a click to the drawn minute": clicks,
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        waits = measure(Path(folder))
    peer_s = median(next(iter(waits.values())))
    rows = [
        [title, len(own), f"{median(own):.2f}", f"{max(own):.2f}", f"{median(own) / peer_s:.1f}"]
        for title, own in waits.items()
    ]
    print(markdown_table(["Wait", "Runs", "Median, s", "Longest, s", "× peer"], rows))


if __name__ == "__main__":
    main()
