"""A served clinic whose processes can be made to stall; see faults/."""

import os
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import psutil
import redis

from tests.processes.common import wait_for
from tests.processes.served import Served

HERE = Path(__file__).parent


class Clinic(Served):
    def __init__(self, folder, **variables):
        self.gate = folder / "gate"
        super().__init__(
            folder,
            PYTHONPATH=os.pathsep.join([str(HERE / "faults"), str(HERE.parents[1])]),
            FAULT_GATE=self.gate,
            APNEA_JOB_LEASE_SECONDS=5,
            APNEA_JOB_ATTEMPTS=2,
            **variables,
        )

    def __enter__(self):
        super().__enter__()
        self.api = self.connect()
        return self

    def upload(self, path):
        return self.api.upload(self.api.add_patient(uuid.uuid4().hex), path)

    def upload_and_stall(self, path, patient=None):
        """The study, and the process that stands still in the middle of its analysis."""
        self.gate.write_text("")
        study = self.api.upload(patient, path) if patient else self.upload(path)
        return study, psutil.Process(int(wait_for(self.gate.read_text, "the analysis to start")))

    def assert_done_once(self, study, attempts):
        assert self.api.finished(study)["result"]["decision"] == "apnea"
        rows = self.query(
            "SELECT status, attempt, revision FROM studies_analysis JOIN studies_study study "
            "ON study.id = study_id WHERE study_id = ?",
            uuid.UUID(study).hex,
        )
        assert rows == [("done", attempts, 1)]
        signals = Path(self.environment["APNEA_DATA_DIR"], "files", "studies", study, "signals")
        wait_for(lambda: len(list(signals.iterdir())) == 1, "one set of signals", patience_s=20)

    def query(self, sql, *values):
        """Straight from the database, since a Django shell takes seconds to start."""
        path = Path(self.environment["APNEA_DATA_DIR"], "apnea.sqlite3")
        with closing(sqlite3.connect(path, timeout=20)) as database:
            return database.execute(sql, values).fetchall()

    def broker(self):
        url = f"redis+socket://{self.child('broker.sock').cwd()}/broker.sock"
        return url, redis.Redis(unix_socket_path=url.removeprefix("redis+socket://"))
