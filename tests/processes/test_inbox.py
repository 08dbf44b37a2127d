"""The inbox under ``serve``: no night is lost or doubled."""

import random
import time
from datetime import date, datetime
from threading import Thread

import psutil

from tests.apnea_web.uploads.sending import small_edf
from tests.processes.clinic import Clinic
from tests.processes.common import family, kill, wait_for


def export_slowly(path, content):
    """In pieces, with pauses both shorter and longer than the time in which a file settles."""
    pauses = random.Random(path.name)
    for start in range(0, len(content), 1500):
        with path.open("ab") as file:
            file.write(content[start : start + 1500])
        time.sleep(pauses.choice([0.2, 4]))


def test_half_written_files_repeats_and_a_killed_worker(tmp_path):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    own = {"code": "T-001", "birthdate": date(1960, 5, 17)}
    nights = [small_edf(seed=day, start=datetime(2026, 3, day), **own) for day in range(1, 7)]
    hurried = {"APNEA_INBOX_SETTLE_SECONDS": 1, "APNEA_INBOX_WAIT_SECONDS": 1}
    with Clinic(tmp_path, APNEA_INBOX=inbox, **hurried) as clinic:
        clinic.api.add_patient()
        # The whole worker, then one process, is killed between storing a file and its row.
        gates = [clinic.gate.with_suffix(suffix) for suffix in (".chunk", ".stored")]
        for gate in gates:
            gate.write_text("")
        writers = [
            Thread(target=export_slowly, args=(inbox / f"slow-{n}.edf", night))
            for n, night in enumerate(nights[:3])
        ]
        for writer in writers:
            writer.start()
        for n, night in enumerate([*nights[3:], *nights[2:]]):
            (inbox / f"{n}.edf").write_bytes(night)
        for gate in gates:
            stalled = psutil.Process(int(wait_for(gate.read_text, f"a worker at {gate.name}")))
            kill(family(clinic.child("worker")) if gate == gates[0] else [stalled])
            gate.unlink()
        for writer in writers:
            writer.join()
        wait_for(lambda: not any(inbox.iterdir()), "the inbox to be emptied")
        (inbox / "once-more.edf").write_bytes(nights[0])
        wait_for(lambda: not any(inbox.iterdir()), "the repeat to be removed")

        names = clinic.query("SELECT storage_name FROM studies_studyfile")
        stored = [(tmp_path / "data" / "files" / name).read_bytes() for (name,) in names]
        assert sorted(stored) == sorted(nights)
        assert len(clinic.query("SELECT id FROM studies_study")) == len(nights)
        assert clinic.query("SELECT id FROM uploads_upload WHERE study_id IS NULL") == []
        assert "slow-" not in clinic.output
