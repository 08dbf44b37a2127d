import json
import re
from datetime import date

import pytest

from tests.apnea_web.uploads.sending import small_edf
from tests.mock_s3 import local_s3
from tests.processes.common import Api, clean_environment, family, frozen, in_django, run, wait_for
from tests.processes.deployment import (
    HAS_SERVERS,
    PROJECT,
    PUBLIC_HOST,
    Deployment,
    compose_config,
    required_variables,
)
from tests.processes.snapshot import snapshot

pytestmark = pytest.mark.skipif(
    not HAS_SERVERS, reason="needs Debian's postgresql, redis-server and docker-compose"
)

# In ordinary use, in a migration, and in a migration that has had to connect again.
_REVISIONS_AND_LOCK_TIMEOUTS = """
import json
from django.db import connection
timeouts = []
for step in (connection.close, connection.prepare_database, connection.close):
    step()
    with connection.cursor() as cursor:
        timeouts += cursor.execute("SHOW lock_timeout").fetchone()
print(json.dumps([list(Study.objects.values_list("revision", flat=True)), timeouts]))
"""


@pytest.mark.parametrize("missing", required_variables())
def test_no_secret_has_a_default(tmp_path, missing):
    variables = required_variables()
    del variables[missing]
    assert "set it in .env" in compose_config(tmp_path, variables, status=1).stderr


def test_the_image_does_not_run_as_root():
    users = re.findall(r"^USER (\S+)", (PROJECT / "Dockerfile").read_text(), re.MULTILINE)
    assert int(users[-1]) > 0


def test_the_compose_file_runs_with_two_workers(tmp_path, night_edf):
    inbox = tmp_path / "exports"
    inbox.mkdir()
    watching = {"APNEA_INBOX": "/inbox", "APNEA_INBOX_ON_HOST": inbox}
    watching |= {"APNEA_INBOX_SETTLE_SECONDS": 2, "APNEA_INBOX_WAIT_SECONDS": 1}
    with Deployment(tmp_path, APNEA_TIMEOUT_SECONDS=8, **watching) as deployment:
        web = deployment.environment("web")
        checked = run(["apnea-web", "manage", "check", "--deploy", "--fail-level", "WARNING"], web)
        assert "no issues" in checked.stdout
        plain = Api(deployment.url, "", {"Host": PUBLIC_HOST})
        redirect = plain.request("GET", "/", allow_redirects=False)
        assert redirect.headers["Location"] == f"https://{PUBLIC_HOST}/"

        api = deployment.connect()
        patient = api.add_patient()
        # Each worker alone must be able to do the work.
        assert len(deployment.workers) == 2
        for stopped in deployment.workers:
            deployment.kill(stopped)
            assert api.finished(api.upload(patient, night_edf))["result"]["decision"] == "apnea"
            deployment.start(stopped)

        deployment.kill("broker")
        studies = [api.upload(patient, night_edf) for _ in range(4)]
        deployment.start("broker")
        assert [api.finished(study)["status"] for study in studies] == ["done"] * 4
        assert api.request("GET", f"/api/v1/studies/{studies[0]}/report.pdf").content[:4] == b"%PDF"
        revisions, lock_timeouts = json.loads(in_django(_REVISIONS_AND_LOCK_TIMEOUTS, web))
        assert revisions == [1] * 6
        assert lock_timeouts == ["8s", "0", "0"]

        # Each worker looks into the inbox, and a night in it is taken once.
        own = {"code": "T-001", "birthdate": date(1960, 5, 17)}
        (inbox / "export.edf").write_bytes(small_edf(**own))
        wait_for(lambda: not any(inbox.iterdir()), "the inbox to be emptied")
        newest = api.json("GET", "/studies")["items"]
        assert all(api.finished(study["id"]) for study in newest)

        # A frozen database gets an answer too, and is used again when it wakes.
        database = family(deployment.running["database"])
        with frozen(database):
            assert api.request("GET", "/api/v1/studies").status_code == 503
        assert api.json("GET", "/studies")["count"] == 7

        # A backup restores into an empty PostgreSQL database, which then takes new rows.
        run(["apnea-web", "backup", tmp_path / "clinic.zip"], web)
        deployment.create_database("restored")
        restored = web | {
            "APNEA_DATABASE_URL": web["APNEA_DATABASE_URL"].removesuffix("apnea") + "restored",
            "APNEA_DATA_DIR": str(tmp_path / "restored"),
        }
        run(["apnea-web", "manage", "migrate"], restored)
        run(["apnea-web", "restore", tmp_path / "clinic.zip"], restored)
        assert snapshot(restored) == snapshot(web)
        # After the administrator and the inbox's user.
        assert in_django("print(User.objects.create_user('next').pk)", restored) == "3"


def test_workers_share_only_the_database_the_broker_and_s3(tmp_path, night_edf):
    with local_s3() as s3, Deployment(tmp_path, shared_volume=False, **s3) as deployment:
        api, web = deployment.connect(), deployment.environment("web")
        study = api.upload(api.add_patient(), night_edf)
        assert api.finished(study)["result"]["decision"] == "apnea"
        assert api.request("GET", f"/api/v1/studies/{study}/report.pdf").content[:4] == b"%PDF"
        assert list(tmp_path.glob("*/data/files")) == []

        # From PostgreSQL and S3 to SQLite and a folder.
        run(["apnea-web", "backup", tmp_path / "clinic.zip"], web)
        laptop = clean_environment(APNEA_DATA_DIR=tmp_path / "laptop")
        run(["apnea-web", "restore", tmp_path / "clinic.zip"], laptop)
        original = snapshot(web)
        assert len(original["files"]) > 10
        assert snapshot(laptop) == original

        assert "all whole" in run(["apnea-web", "check"], web).stdout
        erase = (
            "from apnea_web.erasure.services import erase_patient; "
            "erase_patient(actor=User.objects.get(), patient_id=Patient.objects.get().pk)"
        )
        in_django(erase, web)
        assert snapshot(web)["files"] == {}
