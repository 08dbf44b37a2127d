import pytest

from tests.browsing import watched_page


@pytest.fixture
def page(browser, transactional_db, live_server):
    with watched_page(browser, live_server.url) as watched:
        yield watched


@pytest.fixture
def work_off_queue(transactional_db):
    """Does a worker's job, at the moment that the test chooses."""
    from apnea_web.studies.models import Analysis, Status
    from apnea_web.studies.runner import run_analysis

    def work():
        for analysis in Analysis.objects.filter(status=Status.QUEUED):
            run_analysis(analysis.pk)

    return work
