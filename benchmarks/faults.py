"""Short simulated nights while workers, the broker and the web server are killed and paused."""

import json
import random
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import requests

from analysis.simulation import simulate_night, write_edf
from tests.processes.common import Api, family, frozen, in_django, run, wait_for
from tests.processes.deployment import Deployment

USERS, BATCH, MINUTES = 10, 5, 20
NIGHTS_PER_FAULT = 25
#: Some pauses outlast the lease, so that a worker wakes to find its job given away.
LEASE_S, LONGEST_PAUSE_S = 10, 16
PATIENCE_S = 900
_LIST_STUDIES = """
import json
columns = ("idempotency_key", "id", "analyses__status", "analyses__attempt", "revision")
print(json.dumps(list(Study.objects.values_list(*columns)), default=str))
"""


def persist(ask: Callable[[], requests.Response], is_enough: Callable[[dict], bool]) -> dict:
    """As a careful client does: again, until the server has answered."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(requests.RequestException):
            answer = ask()
            if answer.ok and is_enough(answer.json()):
                return answer.json()
        time.sleep(2)
    raise TimeoutError("A night was not taken, or not analysed.")


def await_analysis(deployment: Deployment, worker: str) -> None:
    """An idle worker has nothing to lose. A busy one holds the lock of a scratch folder."""

    def is_busy() -> bool:
        with suppress(psutil.Error):
            processes = family(deployment.running[worker])
            return any(
                file.path.endswith("/lock") for each in processes for file in each.open_files()
            )
        return False

    with suppress(TimeoutError):
        wait_for(is_busy, "an analysis", patience_s=20)


def harass(
    deployment: Deployment, sent: dict[str, str], nights: int, finished: threading.Event
) -> Counter[str]:
    chance, done = random.Random(0), Counter[str]()
    kinds = [(name, verb) for name in ("worker", "broker", "web") for verb in ("killed", "paused")]
    while not finished.wait(chance.uniform(0, 1)):
        if NIGHTS_PER_FAULT * done.total() >= min(len(sent), nights):
            continue
        if done.total() % len(kinds) == 0:
            chance.shuffle(kinds)
        kind, verb = kinds[done.total() % len(kinds)]
        name = chance.choice(deployment.workers) if kind == "worker" else kind
        if kind == "worker":
            await_analysis(deployment, name)
        if verb == "killed":
            deployment.kill(name)
            deployment.start(name)
        else:
            with frozen(family(deployment.running[name])):
                time.sleep(chance.uniform(1, LONGEST_PAUSE_S))
        done[f"{kind} {verb}"] += 1
    return done


def run_with_faults(folder: Path, nights: int) -> tuple[dict[str, object], bool]:
    """The figures, and whether all is well."""
    night, sent = folder / "short.edf", {}
    write_edf(simulate_night(hours=MINUTES / 60, fs=100.0), night)

    def upload(api: Api, patient: str, keys: list[str]) -> None:
        for first in range(0, len(keys), BATCH):
            batch = keys[first : first + BATCH]
            for key in batch:
                sent[key] = persist(lambda key=key: api.send(patient, night, key=key), bool)["id"]
            for key in batch:
                persist(
                    lambda key=key: api.request("GET", f"/api/v1/studies/{sent[key]}"),
                    lambda study: study["status"] in ("done", "failed"),
                )

    with Deployment(folder, APNEA_JOB_LEASE_SECONDS=LEASE_S) as deployment:
        api, web = deployment.connect(), deployment.environment("web")
        patients = [api.add_patient(f"B-{number}") for number in range(USERS)]
        keys, finished = [f"night {number}" for number in range(nights)], threading.Event()
        with ThreadPoolExecutor(USERS + 1) as pool:
            faults = pool.submit(harass, deployment, sent, nights, finished)
            try:
                list(
                    pool.map(
                        upload, [api] * USERS, patients, (keys[n::USERS] for n in range(USERS))
                    )
                )
            finally:
                finished.set()
        rows = json.loads(in_django(_LIST_STUDIES, web))
        check = run(["apnea-web", "check"], web, status=None)
    whole = {
        key
        for key, study, status, _, revision in rows
        if (study, status, revision) == (sent.get(key), "done", 1)
    }
    figures = {
        "Nights": nights,
        **{kind.capitalize(): count for kind, count in sorted(faults.result().items())},
        "Started again": sum(attempt > 1 for _, _, _, attempt, _ in rows),
        "Lost": nights - len(whole),
        "Doubled": len(rows) - len({key for key, *_ in rows}),
        "`apnea-web check`": (check.stdout + check.stderr).strip(),
    }
    return figures, not (figures["Lost"] or figures["Doubled"] or check.returncode)
