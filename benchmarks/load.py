"""Simulated nights from ten users at once, on docker-compose.yml's PostgreSQL and Redis.

    python -m benchmarks.load                  whole nights: speed, and the pages meanwhile
    python -m benchmarks.load --faults 1000    short nights, under kills and pauses

Needs what tests/processes/test_deployment.py needs. Exits with 1 if a night is lost or doubled.
"""

import argparse
import io
import json
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from analysis.evaluation.markdown import markdown_table
from benchmarks.common import write_night
from benchmarks.faults import run_with_faults
from tests.processes.common import Api, in_django, wait_for
from tests.processes.deployment import PROXY_HEADERS, Deployment

USERS = 10
#: Workers, nights, and the times that a worker is killed.
RUNS = ((1, 30, 0), (2, 30, 0), (2, 100, 3))
_MAKE_USERS = f"""
import json
from django.test import Client
from apnea_web.accounts.tokens import create_token
keys = []
for number in range({USERS}):
    user, client = User.objects.create_user(f"user{{number}}"), Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    keys.append([create_token(actor=None, user=user, name="load"), client.session.session_key])
print(json.dumps(keys))
"""
_LIST_JOBS = """
import json
jobs = Analysis.objects.values_list("study", "status", "attempt", "study__revision")
print(json.dumps(list(jobs), default=str))
"""


def count(user: Api, status: str) -> int:
    return user.json("GET", f"/studies?status={status}&limit=1")["count"]


def page_s(user: Api, path: str) -> float:
    started = time.perf_counter()
    response = user.request("GET", path, allow_redirects=False)
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered {response.status_code}")
    return time.perf_counter() - started


def browse(user: Api, pages: list[str], finished: threading.Event) -> list[float]:
    times_s: list[float] = []
    while not finished.wait(0.3):
        times_s.append(page_s(user, pages[len(times_s) % len(pages)]))
    return times_s


def kill_busy_worker(deployment: Deployment, user: Api, once_done: int) -> None:
    wait_for(lambda: count(user, "done") >= once_done and count(user, "running") >= 2, "work", 900)
    deployment.kill(deployment.workers[0])
    deployment.start(deployment.workers[0])


def run(folder: Path, night: Path, workers: int, nights: int, kills: int) -> list[object]:
    with Deployment(folder, APNEA_WORKERS=workers) as deployment:
        web = deployment.environment("web")
        users = [
            Api(deployment.url, token, PROXY_HEADERS | {"Cookie": f"sessionid={session}"})
            for token, session in json.loads(in_django(_MAKE_USERS, web))
        ]
        first = users[0].upload(users[0].add_patient(), night)
        users[0].finished(first)
        pages = ["/", "/patients/", f"/studies/{first}/"]
        idle_s = [page_s(users[0], path) for path in pages * 15][len(pages) * 5 :]

        def upload(number: int) -> list[str]:
            patient = users[number].add_patient(f"B-{number}")
            return [users[number].upload(patient, night) for _ in range(nights // USERS)]

        finished, started = threading.Event(), time.perf_counter()
        with ThreadPoolExecutor(USERS + 1) as pool:
            browsing = pool.submit(browse, users[0], pages, finished)
            try:
                uploads = pool.map(upload, range(USERS))
                for kill in range(kills):
                    kill_busy_worker(deployment, users[0], nights * (kill + 1) // (kills + 2))
                sent = [study for own in uploads for study in own]
                while count(users[0], "queued") + count(users[0], "running"):
                    time.sleep(0.5)
                hours = (time.perf_counter() - started) / 3600
            finally:
                finished.set()
        jobs = json.loads(in_django(_LIST_JOBS, web))
    done_once = [study for study, status, _, revision in jobs if (status, revision) == ("done", 1)]
    idle_p95_s, p95_s = (np.percentile(times_s, 95) for times_s in (idle_s, browsing.result()))
    return [
        *(workers, nights, kills),
        sum(attempt > 1 for _, _, attempt, _ in jobs),
        sum(done_once.count(study) != 1 for study in sent),
        f"{nights / hours:,.0f}",
        f"{p95_s:.2f}",
        f"{p95_s / idle_p95_s:.1f}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--faults", type=int, metavar="NIGHTS")
    if nights := parser.parse_args().faults:
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
            figures, is_well = run_with_faults(Path(folder), nights)
        print(markdown_table(list(figures), [list(figures.values())]))
        return 0 if is_well else 1
    rows = []
    for settings in RUNS:
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
            rows.append(run(Path(folder), write_night(Path(folder)), *settings))
    heads = ["Workers", "Nights", "Kills", "Started again", "Lost or doubled", "Nights an hour"]
    print(markdown_table([*heads, "Pages, 95th percentile, s", "× idle"], rows))
    return 1 if any(row[4] for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
