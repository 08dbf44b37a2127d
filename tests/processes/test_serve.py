import re
import shutil
import socket
import stat
from pathlib import Path

import pytest

from tests.processes.common import (
    clean_environment,
    family,
    free_port,
    in_django,
    is_alive,
    run,
    wait_for,
)
from tests.processes.served import Served

SETUP_LINK = re.compile(r"one-time link:\n(http://\S+)")


def test_first_start_to_ctrl_c_and_second_start(tmp_path, night_edf):
    with Served(tmp_path) as served:
        assert SETUP_LINK.search(served.output)
        for private in ("", "secret-key", "apnea.sqlite3"):
            assert stat.S_IMODE((tmp_path / "data" / private).stat().st_mode) & 0o077 == 0

        # The broker is the machine's own where it has one, as in CI; test_wheel.py has none.
        if installed := shutil.which("valkey-server") or shutil.which("redis-server"):
            assert Path(installed).samefile(served.child("broker.sock").exe())

        second = run(["apnea-web", "serve", "--port", free_port()], served.environment, status=2)
        assert "already running" in second.stderr

        api = served.connect()
        study = api.upload(api.add_patient(), night_edf)
        assert api.finished(study)["result"]["decision"] == "apnea"

        everyone = family(served.process)
        assert len(everyone) >= 6
        assert served.interrupt() == 0
        wait_for(lambda: not any(map(is_alive, everyone)), "every process to end", patience_s=5)

        served.start()
        assert api.study(study)["status"] == "done"
        assert len(SETUP_LINK.findall(served.output)) == 1
        assert "Testpatient" not in served.output
        assert "Traceback" not in served.output


def test_a_busy_port_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        environment = clean_environment(APNEA_DATA_DIR=tmp_path)
        refused = run(["apnea-web", "serve", "--port", port], environment, status=2)
    assert f"Port {port} is already in use" in refused.stderr
    assert "Traceback" not in refused.stderr


@pytest.mark.parametrize(
    ("variable", "value"),
    [("APNEA_SECRET_KEY", "short"), ("APNEA_IDLE_MINUTES", "soon"), ("APNEA_JOB_ATTEMPTS", "0")],
)
def test_a_bad_setting_is_named_at_the_start(tmp_path, variable, value):
    environment = clean_environment(APNEA_DATA_DIR=tmp_path, **{variable: value})
    refused = run(["apnea-web", "serve", "--port", free_port()], environment, status=2)
    assert variable in refused.stderr
    assert "Traceback" not in refused.stderr


def test_the_pages_and_the_chores_start_without_the_filters(tmp_path):
    code = "import sys, apnea_web.urls, apnea_web.operations.checking; print(*sys.modules)"
    loaded = set(in_django(code, clean_environment(APNEA_DATA_DIR=tmp_path)).split())
    assert "apnea_web.review.views" in loaded
    assert loaded.isdisjoint({"scipy.signal", "sklearn", "torch"})
