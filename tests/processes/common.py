"""Running the product as real processes, and talking to it over loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import requests

PATIENCE_S = 120


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, patience_s=PATIENCE_S, pause_s=0.1):
    """The first true value of ``condition()``."""
    deadline = time.monotonic() + patience_s
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if value := condition():
                return value
        time.sleep(pause_s)
    raise TimeoutError(f"Waited {patience_s} s for {what}")


def clean_environment(**variables):
    """This process's environment, less what the test run itself has set."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("APNEA_", "DJANGO_"))}
    kept["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{kept['PATH']}"
    # Whatever goes wrong, boto3 must not look for credentials beyond this machine.
    kept["AWS_EC2_METADATA_DISABLED"] = "true"
    return kept | {name: str(value) for name, value in variables.items()}


def run(command, environment, *, status=0, **options):
    done = subprocess.run(
        [str(word) for word in command],
        env=environment,
        capture_output=True,
        text=True,
        timeout=5 * PATIENCE_S,
        **options,
    )
    assert status in (None, done.returncode), done.stdout + done.stderr
    return done


def in_django(code, environment):
    """What ``code`` prints in the installation's Django shell."""
    return run(["apnea-web", "manage", "shell", "-v", "0", "-c", code], environment).stdout.strip()


def create_token(environment):
    """Two of ``apnea-web manage``'s commands, for the price of one process."""
    code = (
        "from django.core.management import call_command as manage; "
        "manage('createsuperuser', '--noinput', '--username=admin', '--email=', verbosity=0); "
        "manage('create_token', 'admin')"
    )
    return in_django(code, environment)


def family(process):
    """A process and all of its descendants."""
    try:
        root = psutil.Process(process.pid)
        return [root, *root.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@contextmanager
def frozen(processes):
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Api:
    def __init__(self, url, token, headers=None):
        self.url = url
        self.headers = {"Authorization": f"Bearer {token}", **(headers or {})}

    def request(self, method, path, headers=None, **options):
        headers = self.headers | (headers or {})
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method, self.url + path, headers=headers, timeout=PATIENCE_S, **options
            )

    def json(self, method, path, **options):
        response = self.request(method, f"/api/v1{path}", **options)
        assert response.ok, response.text
        return response.json()

    def add_patient(self, record_number="T-001", family_name="Testpatient"):
        patient = {
            "record_number": record_number,
            "family_name": family_name,
            "given_name": "Alpha",
            "birth_date": "1960-05-17",
            "sex": "male",
        }
        return self.json("POST", "/patients", json=patient)["id"]

    def send(self, patient_id, *paths, key=None):
        with ExitStack() as stack:
            files = [("files", (p.name, stack.enter_context(p.open("rb")))) for p in paths]
            return self.request(
                "POST",
                "/api/v1/studies",
                data={"patient_id": patient_id},
                files=files,
                headers={"Idempotency-Key": key},
            )

    def upload(self, patient_id, *paths):
        response = self.send(patient_id, *paths)
        assert response.ok, response.text
        return response.json()["id"]

    def study(self, study_id):
        return self.json("GET", f"/studies/{study_id}")

    def finished(self, study_id, patience_s=PATIENCE_S):
        def ended():
            study = self.study(study_id)
            return study if study["status"] in ("done", "failed") else None

        return wait_for(ended, "the analysis", patience_s, pause_s=0.3)


def is_healthy(url):
    return Api(url, "").request("GET", "/healthz").status_code == 200
