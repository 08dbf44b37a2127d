"""The lists of a large clinic: python -m benchmarks.lists [STUDIES]

The peer is the worklist's first page, in the same run. The patients are invented.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

AUDIT_ENTRIES_PER_STUDY = 10


def fill(count: int) -> Any:
    from auditlog.models import LogEntry
    from django.contrib.contenttypes.models import ContentType
    from django.utils import timezone

    from apnea_web.accounts.models import Role, User
    from apnea_web.patients.models import Patient
    from apnea_web.studies.models import Analysis, Study
    from apnea_web.studies.verdict import Verdict
    from apnea_web.studies.verdict.rules_version import rules_version

    user, now = User.objects.create_user("admin", role=Role.ADMINISTRATOR), timezone.now()
    patients = Patient.objects.bulk_create(
        Patient(record_number=n, family_name=f"P{n}", search_text=f"p{n}", birth_date="1960-01-01")
        for n in range(count // 2)
    )
    verdict = Verdict(decision="apnea", ahi_text="about 20 (likely range 9 to 40)").to_stored()
    outcome = {"stored_verdict": verdict, "conclusion": "apnea", "rules_version": rules_version()}
    studies = [
        Study(
            patient=patients[n // 2],
            created_by=user,
            created_at=now - timedelta(hours=n),
            latest_analysis_id=n + 1,
            current_analysis_id=n + 1,
            header={"padding": "x" * 2000},
            **outcome,
        )
        for n in range(count)
    ]
    Study.objects.bulk_create(studies)
    # As large as a night's result, which a list must not read.
    done = {"requested_by": user, "status": "done", "result": "x" * 60_000}
    for n, study in enumerate(studies):
        Analysis.objects.create(pk=n + 1, study=study, **done)
    entry = {"action": 3, "actor": user, "additional_data": {"action": "viewed"}}
    kind = ContentType.objects.get_for_model(Study)
    LogEntry.objects.bulk_create(
        LogEntry(content_type=kind, object_pk=study.pk, timestamp=study.created_at, **entry)
        for study in reversed(studies)
        for _ in range(AUDIT_ENTRIES_PER_STUDY)
    )
    return user


def median_s(work: Callable[[], object]) -> float:
    """Of the processor's time, which a busy machine does not stretch."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def measure(count: int) -> None:
    import django
    from django.core.management import call_command
    from django.db import transaction
    from django.test import Client
    from django.utils import timezone

    django.setup()
    call_command("migrate", verbosity=0)
    client = Client(SERVER_NAME="localhost")
    with transaction.atomic():
        client.force_login(fill(count), "django.contrib.auth.backends.ModelBackend")

    def ask(url: str, **fields: object) -> Any:
        response = client.post(url, fields)
        if response.status_code != 200:
            raise SystemExit(f"{url} answered {response.status_code}.")
        return response

    today = timezone.localdate()
    year = {"first_day": today - timedelta(days=400), "last_day": today - timedelta(days=35)}
    rows, csv = "/worklist/rows/", "/studies/worklist.csv"
    cases: dict[str, Callable[[], object]] = {
        "Worklist, first page": lambda: ask(rows),
        "Worklist, last page": lambda: ask(rows, page=count),
        "Worklist by status, last page": lambda: ask(rows, page=count, sort="status"),
        "Worklist by night, last page": lambda: ask(rows, page=count, sort="night"),
        "Worklist by patient, last page": lambda: ask(rows, page=count, sort="patient"),
        "To review, last page": lambda: ask(rows, page=count, status="to-review"),
        "Audit log, a year": lambda: ask("/audit/", **year),
        "Audit log, a year's last page": lambda: ask("/audit/", page=count, **year),
        "CSV, first byte": lambda: next(iter(ask(csv))),
        "CSV, whole": lambda: ask(csv).getvalue(),
    }
    times = {name: median_s(work) for name, work in cases.items()}
    print(f"| {count:,} studies | Seconds | Times the first page |\n|---|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {seconds:.2f} | {seconds / times['Worklist, first page']:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in os.environ if name.startswith("APNEA_")]:
            del os.environ[name]
        os.environ.update(APNEA_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="apnea_web.settings")
        measure(int(sys.argv[1]) if sys.argv[1:] else 20_000)
