import os
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real recordings."""
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the real recordings in ../shared/data")
    return SHARED_DATA


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Start with the real servers: begun last, one such file would run on alone for minutes."""
    items.sort(key=lambda item: item.path.parent.name != "processes")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has everything that the tests need, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("APNEA_TESTS_NO_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"Skipped where nothing may skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def night_edf(tmp_path_factory):
    """A simulated night with apnea, just long enough for a decision."""
    from analysis.simulation import simulate_night, write_edf

    path = tmp_path_factory.mktemp("simulated") / "night.edf"
    night = simulate_night(hours=4.5, fs=100.0, apnea_fraction=0.6, seed=1)
    write_edf(night, path, start=datetime(2026, 3, 2, 22, 30))
    return path


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = [
        os.environ.get("APNEA_TESTS_CHROMIUM"),
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    executable = next((found for name in names if name and (found := shutil.which(name))), None)
    if executable is None:
        pytest.skip("needs Chromium on the PATH, or named by APNEA_TESTS_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()
