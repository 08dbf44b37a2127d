"""Each guard in the life of a job, from both sides. ``make mutation`` runs these."""

import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from apnea_web.studies import jobs
from apnea_web.studies.models import Analysis, Study

NOW = timezone.now()
LEASE, TICK = timedelta(seconds=45), timedelta(microseconds=1)


@pytest.fixture(autouse=True)
def _stopped_clock(monkeypatch):
    monkeypatch.setattr(jobs, "timezone", SimpleNamespace(now=lambda: NOW))


@pytest.fixture
def job(patient, technician):
    def add(status="queued", silent_for=timedelta(), **fields):
        study = Study.objects.create(patient=patient, created_by=technician)
        return Analysis.objects.create(
            study=study,
            requested_by=technician,
            status=status,
            heartbeat_at=NOW - silent_for,
            **fields,
        )

    return add


@pytest.fixture(autouse=True)
def broker(monkeypatch):
    broker = SimpleNamespace(woken=[], answer=lambda: None)

    def send_task(name, args, retry):
        assert (name, retry) == (jobs.TASK_NAME, False)
        broker.woken += args
        broker.answer()

    monkeypatch.setattr(jobs.app, "send_task", send_task)
    return broker


def refuse():
    raise BrokerError


def row(analysis, *columns):
    return Analysis.objects.values_list(*columns).get(pk=analysis.pk)


def test_a_queued_job_is_claimed_once(job, django_assert_num_queries):
    other, wanted = job(), job(attempt=2, silent_for=LEASE)
    with django_assert_num_queries(2):
        claimed = jobs.claim(wanted.pk)
        assert (claimed.attempt, claimed.study) == (3, wanted.study)
    assert row(wanted, "status", "stage", "attempt", "heartbeat_at") == (
        "running",
        "reading",
        3,
        NOW,
    )
    assert jobs.claim(wanted.pk) is None
    assert row(other, "status") == ("queued",)


@pytest.mark.parametrize("status", ["running", "done", "failed"])
def test_no_other_job_is_claimed(job, status):
    assert jobs.claim(job(status).pk) is None
    assert jobs.claim(0) is None


@pytest.mark.parametrize(
    "meanwhile", [{"status": "running"}, {"attempt": 1}], ids=["taken", "taken and released"]
)
def test_the_loser_of_a_race_claims_nothing(job, monkeypatch, meanwhile):
    wanted, first = job(), QuerySet.first

    def overtaken(rows):
        seen = first(rows)
        Analysis.objects.update(**meanwhile)
        return seen

    monkeypatch.setattr(QuerySet, "first", overtaken)
    assert jobs.claim(wanted.pk) is None


def test_only_the_latest_claim_holds_a_job(job):
    first = jobs.claim(job().pk)
    job("running", attempt=1)
    assert list(jobs.held(first)) == [first]
    jobs.release_running(NOW)
    assert not jobs.held(first).exists()
    second = jobs.claim(first.pk)
    assert (jobs.held(first).exists(), jobs.held(second).exists()) == (False, True)


@pytest.mark.parametrize(
    ("status", "silent_for", "attempt", "then", "is_announced"),
    [
        ("running", LEASE - TICK, 1, "running", False),
        ("running", LEASE, 1, "queued", True),
        ("running", LEASE, 3, "queued", True),
        ("running", LEASE, 4, "failed", False),
        ("running", LEASE - TICK, 4, "running", False),
        ("queued", LEASE - TICK, 0, "queued", False),
        ("queued", LEASE, 0, "queued", True),
        ("done", LEASE, 4, "done", False),
        ("failed", LEASE, 1, "failed", False),
    ],
)
def test_recovery(job, broker, status, silent_for, attempt, then, is_announced):
    analysis = job(status, silent_for, attempt=attempt)
    jobs.recover()
    jobs.recover()
    assert row(analysis, "status") == (then,)
    assert broker.woken == [analysis.pk] * is_announced


@pytest.mark.parametrize("status", ["running", "queued"])
def test_a_lease_from_before_the_clock_was_set_back_runs_out_in_its_usual_time(
    job, broker, monkeypatch, status
):
    ahead = timedelta(days=-365)
    analysis, done = job(status, ahead, attempt=1), job("done", ahead)
    for passed, then in ((0 * TICK, status), (LEASE - TICK, status), (LEASE, "queued")):
        assert broker.woken == []
        monkeypatch.setattr(jobs.timezone, "now", lambda passed=passed: NOW + passed)
        jobs.recover()
        assert row(analysis, "status") == (then,)
    assert broker.woken == [analysis.pk]
    assert row(done, "heartbeat_at") == (NOW - ahead,)


def test_a_restart_frees_every_job_whatever_the_clock(job, broker):
    analysis = job("running", timedelta(days=-365), attempt=1)
    jobs.release_running()
    jobs.announce_waiting()
    assert broker.woken == [analysis.pk]


def test_a_released_job_has_no_stage_and_a_failed_one_says_why(job):
    released, failed = (job("running", LEASE, attempt=n, stage="beats") for n in (1, 4))
    jobs.recover()
    assert row(released, "stage", "error", "finished_at") == ("", "", None)
    assert row(failed, "stage", "error", "finished_at") == ("", jobs.CRASHED_MESSAGE, NOW)


def test_a_new_broker_hears_of_every_waiting_job_in_order(job, broker):
    waiting = [job(silent_for=TICK * n).pk for n in (0, 2, 1)]
    jobs.announce_waiting()
    assert broker.woken == waiting


def test_a_job_that_is_taken_meanwhile_is_not_announced(job, broker):
    first, taken, last = (job(silent_for=LEASE).pk for _ in range(3))
    broker.answer = lambda: jobs.claim(taken)
    jobs.recover()
    assert broker.woken == [first, last]


def test_an_absent_broker_is_asked_once_a_round(job, broker, caplog):
    first, second = (job(silent_for=LEASE).pk for _ in range(2))
    broker.answer = refuse
    jobs.recover()
    assert broker.woken == [first]
    assert caplog.messages == [f"The broker is unreachable; analysis {first} waits."]
    jobs.recover()
    assert broker.woken == [first, second]


@pytest.mark.parametrize("answer", [lambda: None, refuse], ids=["there", "away"])
def test_each_upload_is_announced(broker, answer, monkeypatch):
    monkeypatch.setattr(jobs, "ANNOUNCE_WAIT_S", 60)
    broker.answer = answer
    for number in range(12):
        jobs.announce(number)
    assert broker.woken == list(range(12))


def test_a_frozen_broker_holds_up_no_request_and_gathers_ten_threads(broker, monkeypatch):
    monkeypatch.setattr(jobs, "ANNOUNCE_WAIT_S", 0.001)
    woken, before = threading.Event(), set(threading.enumerate())
    broker.answer = lambda: woken.wait(2)
    for number in range(12):
        jobs.announce(number)
        assert set(threading.enumerate()) - before
    waiting = set(threading.enumerate()) - before
    woken.set()
    for thread in waiting:
        thread.join()
    assert [thread.daemon for thread in waiting] == [True] * 10
    assert len(broker.woken) == 10


def test_a_lease_is_renewed_five_times_in_its_length_and_through_a_failure(
    transactional_db, job, monkeypatch, caplog
):
    analysis, held = job("running", LEASE, attempt=1), jobs.held
    waits, renewers, renewed = [], [], threading.Event()

    class Hurried(threading.Event):
        def wait(self, timeout):
            waits.append(timeout)
            if len(waits) < 3:
                return False
            renewed.set()
            return super().wait(5)

    def held_but_once(analysis):
        renewers.append(threading.current_thread())
        if len(renewers) == 1:
            raise OperationalError
        return held(analysis)

    monkeypatch.setattr(jobs, "held", held_but_once)
    monkeypatch.setattr(jobs, "threading", SimpleNamespace(Event=Hurried, Thread=threading.Thread))
    with jobs.lease_renewed(analysis):
        assert renewed.wait(5)
        jobs.recover()
        assert row(analysis, "status", "heartbeat_at") == ("running", NOW)
    assert waits == [9] * 3
    assert (renewers[0].daemon, renewers[0].is_alive()) == (True, False)
    assert caplog.messages == [f"Could not renew the lease on analysis {analysis.pk}."]
