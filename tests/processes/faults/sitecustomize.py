"""Put on a server's PYTHONPATH, this makes its processes stall or crash at a chosen moment."""

import os
import signal
import sys
import time
from pathlib import Path


def stall(gate):
    if gate.exists():
        gate.write_text(str(os.getpid()))
        while gate.exists():
            time.sleep(0.05)


def on_event(event, arguments):
    if event != "open":
        return
    name, mode, gate = str(arguments[0]), arguments[1], Path(os.environ["FAULT_GATE"])
    if "worker" in sys.orig_argv:
        if name.endswith("crashes-its-worker.edf"):
            os.kill(os.getpid(), signal.SIGKILL)
        # By now the analysis has run, and half of night_edf's signals are stored. The rest is more
        # than SQLite's log can free on a full disk.
        if name.endswith("/9.npz"):
            stall(gate)
        if name.endswith("in-a-zip.edf") and mode == "r":
            stall(gate)
        if "/uploads/" in name and os.path.isfile(name):  # noqa: PTH113
            stall(gate.with_suffix(".chunk"))
    # The upload is stored and being flushed, and its study is not committed.
    if name.endswith("/upload/0") and os.path.exists(name):  # noqa: PTH110
        stall(gate.with_suffix(".stored"))


if {"worker", "web"} & set(sys.orig_argv):
    sys.addaudithook(on_event)
