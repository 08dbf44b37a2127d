"""Put on a server's PYTHONPATH, this makes its workers stall or crash at a chosen moment."""

import os
import signal
import sys
import time
from pathlib import Path


def on_event(event, arguments):
    if event != "open":
        return
    name = str(arguments[0])
    if name.endswith("crashes-its-worker.edf"):
        os.kill(os.getpid(), signal.SIGKILL)
    gate = Path(os.environ["FAULT_GATE"])
    # By now the analysis has run, and half of its signals are stored.
    if name.endswith("night.npz") and gate.exists():
        gate.write_text(str(os.getpid()))
        while gate.exists():
            time.sleep(0.05)


if "worker" in sys.orig_argv:
    sys.addaudithook(on_event)
