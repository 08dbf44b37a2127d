import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from analysis import RecordingError
from apnea_web import bounded
from apnea_web.bounded import client
from apnea_web.scratch import scratch_folder
from apnea_web.storage import is_full_disk
from tests.apnea_web.bounded import readers


def test_each_file_has_a_fresh_process_that_unpacks_in_the_callers_scratch_folder():
    with scratch_folder() as folder:
        first, second = (bounded.call(readers.whereabouts) for _ in range(2))
    assert len({os.getpid(), first[0], second[0]}) == 3
    assert first[1:] == second[1:]
    assert first[2:] == (False, folder.parent)


def test_memory_is_capped(monkeypatch):
    monkeypatch.setenv("APNEA_MAX_READING_BYTES", str(500 * 2**20))
    assert bounded.call(readers.fill, 200) == 200
    with pytest.raises(RecordingError, match=r"more than 500 MB of memory.*READING_BYTES"):
        bounded.call(readers.fill, 500)
    monkeypatch.delenv("APNEA_MAX_READING_BYTES")
    assert bounded.call(readers.fill, 500) == 500


def test_time_is_capped_and_the_process_ends(monkeypatch, tmp_path):
    monkeypatch.setenv("APNEA_MAX_READING_SECONDS", "1")
    with pytest.raises(RecordingError, match="READING_SECONDS"):
        bounded.call(readers.linger, tmp_path / "pid")
    pid, deadline = int((tmp_path / "pid").read_text()), time.monotonic() + 30
    with pytest.raises(ProcessLookupError):  # noqa: PT012
        while time.monotonic() < deadline:
            # The server collects ended processes as it starts the next.
            bounded.call(readers.fill, 0)
            os.kill(pid, 0)


@pytest.mark.parametrize(
    ("how", "cause"),
    [("refused", "The file is empty"), ("killed", "cut short"), ("crashed", "unexpected error")],
)
def test_every_failure_is_a_refusal_and_logs_no_content(how, cause, caplog):
    with pytest.raises(RecordingError, match=cause):
        bounded.call(readers.fail, how)
    assert ("KeyError" in caplog.text) == (how == "crashed")
    assert "CRASHED" not in caplog.text


def test_a_full_disk_is_not_blamed_on_the_file():
    with pytest.raises(OSError, check=is_full_disk):
        bounded.call(readers.fail, "full")


def test_a_killed_server_is_replaced_and_many_callers_get_their_own_answers():
    os.kill(bounded.call(readers.whereabouts)[1], signal.SIGKILL)
    client._server.process.wait()
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda n: bounded.call(readers.fill, n), range(6))) == [*range(6)]
