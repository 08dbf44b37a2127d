"""docker-compose.yml without Docker: its own commands and variables, on this machine's servers.

Only what a container would provide is replaced: host names, ports and the volume's path.
"""

import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import yaml

from tests.processes.common import (
    Api,
    clean_environment,
    create_token,
    family,
    free_port,
    kill,
    run,
    wait_for,
)

PROJECT = Path(__file__).resolve().parents[2]
PUBLIC_HOST = "sleep.clinic.example"
PROXY_HEADERS = {"Host": PUBLIC_HOST, "X-Forwarded-Proto": "https"}
POSTGRES_BIN = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
HAS_SERVERS = POSTGRES_BIN and shutil.which("redis-server") and shutil.which("docker-compose")


def required_variables():
    made = ("APNEA_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")
    return {name: secrets.token_hex(32) for name in made} | {"APNEA_ALLOWED_HOSTS": PUBLIC_HOST}


def compose_config(folder, variables, status=0):
    shutil.copy(PROJECT / "docker-compose.yml", folder)
    filled = "".join(f"{name}={value}\n" for name, value in variables.items())
    (folder / ".env").write_text((PROJECT / ".env.example").read_text() + filled)
    return run(["docker-compose", "config"], clean_environment(), cwd=folder, status=status)


class Deployment:
    def __init__(self, folder, *, shared_volume=True, **variables):
        self.folder, self.shared_volume = folder, shared_volume
        self.ports = {port: str(free_port()) for port in ("5432", "6379", "8000")}
        self.url = f"http://127.0.0.1:{self.ports['8000']}"
        resolved = compose_config(folder, required_variables() | variables).stdout
        self.services = yaml.safe_load(resolved)["services"]
        self.running = {}

    def __enter__(self):
        # Outside pytest's folders, which the postgres user may not enter.
        self.cluster = Path(tempfile.mkdtemp(prefix="apnea-postgres-"))
        try:
            self._start_database()
            self.start("broker")
            self.await_health("broker")
            run(self.localise(self.services["migrate"]["command"]), self.environment("migrate"))
            count = int(self.services["worker"]["deploy"]["replicas"])
            self.workers = [f"worker-{number}" for number in range(count)]
            for name in ("web", *self.workers):
                self.start(name)
            for name in ("web", *self.workers):
                self.await_health(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        for name in reversed(list(self.running)):
            self.kill(name)
            print(f"--- {name}\n{self.output(name)}")
        shutil.rmtree(self.cluster)

    def localise(self, words):
        def local(word):
            word = re.sub(r"@(database|broker):", "@127.0.0.1:", str(word))
            word = word.replace("0.0.0.0:", "127.0.0.1:")
            return re.sub(r"\b(5432|6379|8000)\b", lambda port: self.ports[port[1]], word)

        return [local(word) for word in words]

    def environment(self, name):
        given = self._service(name)["environment"]
        private = self.folder / name
        private.mkdir(exist_ok=True)
        variables = dict(zip(given, self.localise(given.values()), strict=True))
        variables["APNEA_DATA_DIR"] = (self.folder if self.shared_volume else private) / "data"
        for mount in self._service(name).get("volumes", ()):
            on_host, inside, *_ = mount.split(":")
            if inside == variables.get("APNEA_INBOX"):
                variables["APNEA_INBOX"] = on_host
        environment = clean_environment(TMPDIR=private, **variables)
        environment["PATH"] = f"{POSTGRES_BIN}{os.pathsep}{environment['PATH']}"
        return environment

    def start(self, name, command=None, **options):
        command = command or self.localise(self._service(name)["command"])
        if name == "broker":
            command += ["--bind", "127.0.0.1"]
        with (self.folder / f"{name}.log").open("a") as output:
            options = {"cwd": self.folder, "stdout": output, "stderr": output} | options
            self.running[name] = subprocess.Popen(command, env=self.environment(name), **options)

    def kill(self, name):
        process = self.running.pop(name)
        if name == "database":
            # Lets it give back its shared memory.
            process.send_signal(signal.SIGQUIT)
        else:
            kill(family(process))
        process.wait()

    def output(self, name):
        return (self.folder / f"{name}.log").read_text()

    def is_healthy(self, name):
        kind, *command = self.localise(self._service(name)["healthcheck"]["test"])
        command = ["sh", "-c", *command] if kind == "CMD-SHELL" else command
        checked = subprocess.run(command, env=self.environment(name), capture_output=True)
        return checked.returncode == 0

    def await_health(self, name):
        # Seldom, because each check is a process, which takes the processor from the one it awaits.
        pause_s = 0.2 if name in ("database", "broker") else 2
        wait_for(lambda: self.is_healthy(name), f"{name} to be healthy", pause_s=pause_s)

    def connect(self):
        return Api(self.url, create_token(self.environment("web")), PROXY_HEADERS)

    def create_database(self, name):
        given = self.services["database"]["environment"]
        server = ["-h", "127.0.0.1", "-p", self.ports["5432"], "-U", given["POSTGRES_USER"]]
        password = {"PGPASSWORD": given["POSTGRES_PASSWORD"]}
        run(["createdb", *server, name], self.environment("database") | password)

    def _service(self, name):
        return self.services[name.split("-")[0]]

    def _start_database(self):
        """What the postgres image does with its variables."""
        given = self.services["database"]["environment"]
        options = {"cwd": self.cluster}
        (self.cluster / "password").write_text(given["POSTGRES_PASSWORD"])
        if os.geteuid() == 0:
            options["user"] = "postgres"
            for path in (self.cluster, self.cluster / "password"):
                shutil.chown(path, "postgres")
        initdb = ["initdb", "-D", "data", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"]
        sign_in = ["-U", given["POSTGRES_USER"], "--pwfile=password", "-A", "scram-sha-256"]
        run(initdb + sign_in, self.environment("database"), **options)
        listen = ["-h", "127.0.0.1", "-p", self.ports["5432"], "-k", ""]
        self.start("database", ["postgres", "-D", "data", *listen], **options)
        self.await_health("database")
        self.create_database(given["POSTGRES_DB"])
