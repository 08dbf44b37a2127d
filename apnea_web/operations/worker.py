"""The Celery worker: its tasks, and the chores that it does between tasks."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import bootsteps
from django.conf import settings
from django.db import connections
from kombu.exceptions import OperationalError as BrokerError

from apnea_web.celery import app
from apnea_web.inbox.rounds import make_round
from apnea_web.operations.housekeeping import tidy_up
from apnea_web.studies import jobs
from apnea_web.studies.runner import run_analysis
from apnea_web.warm_up import warm_up

logger = logging.getLogger(__name__)

TIDY_INTERVAL_S = 60
INBOX_INTERVAL_S = 10


@app.task(name=jobs.TASK_NAME)
def analyse(analysis_id: int) -> None:
    run_analysis(analysis_id)


@app.task(name="inbox")
def look_into_inbox() -> None:
    """A task, because storing a night would hold up the chores."""
    _do_chore(make_round)


def _ask_for_a_round() -> None:
    # Those that have queued behind analyses for long are dropped, since newer ones follow.
    with suppress(BrokerError):
        look_into_inbox.apply_async(expires=6 * INBOX_INTERVAL_S, retry=False)


def run_worker(process_count: int, health_file: Path) -> None:
    def recover() -> None:
        jobs.recover()
        health_file.touch()

    class Chores(bootsteps.StartStopStep):
        """Starts on each connection to the broker, which may have come back empty."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timers: tuple[Any, ...] = ()

        def start(self, consumer: Any) -> None:
            _do_chore(jobs.announce_waiting)
            _do_chore(recover)
            _do_chore(tidy_up)
            self.timers = (
                consumer.timer.call_repeatedly(settings.JOB_LEASE_S / 9, _do_chore, (recover,)),
                consumer.timer.call_repeatedly(TIDY_INTERVAL_S, _do_chore, (tidy_up,)),
            )
            if settings.INBOX:
                every_s = min(INBOX_INTERVAL_S, settings.INBOX_SETTLE.total_seconds())
                self.timers += (consumer.timer.call_repeatedly(every_s, _ask_for_a_round),)

        def stop(self, consumer: Any) -> None:
            for timer in self.timers:
                timer.cancel()

        shutdown = stop

    warm_up()
    app.steps["consumer"].add(Chores)
    app.worker_main(
        [
            "--quiet",
            "worker",
            f"--concurrency={process_count}",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )


def _do_chore(chore: Callable[[], None]) -> None:
    try:
        chore()
    except Exception:
        logger.exception("The chore %s failed, and will be tried again.", chore.__name__)
    finally:
        # This process forks, and a connection must not be carried into a child.
        connections.close_all()
