"""Keeps a few child processes running, and leaves none behind."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from celery.platforms import set_pdeathsig

logger = logging.getLogger(__name__)

STOP_GRACE_S = 4.0
RESTART_PAUSE_S = 2.0


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    inherited_descriptors: tuple[int, ...] = ()
    stop_signal: signal.Signals = signal.SIGTERM
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _started_at: float = field(default=-RESTART_PAUSE_S, init=False)

    def keep_running(self) -> None:
        if self._process:
            if self._process.poll() is None:
                return
            logger.warning("The %s stopped; starting it again.", self.name)
            self._kill_group()
        if time.monotonic() - self._started_at >= RESTART_PAUSE_S:
            self._started_at = time.monotonic()
            # A group of its own, so that Ctrl-C reaches the children in our order, not at once.
            self._process = subprocess.Popen(
                self.command,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                pass_fds=self.inherited_descriptors,
                start_new_session=True,
                preexec_fn=_die_with_parent,
            )

    def stop(self) -> None:
        if self._process:
            self._process.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(STOP_GRACE_S)
            self._kill_group()

    def _kill_group(self) -> None:
        if self._process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None


def _die_with_parent() -> None:
    if sys.platform == "linux":
        set_pdeathsig("SIGKILL")


def supervise(children: Sequence[Child]) -> None:
    """Runs the children until Ctrl-C or a signal to end, then stops them, last first."""
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, frame: received.append(number))
    try:
        while not received:
            for child in children:
                child.keep_running()
            time.sleep(0.1)
    finally:
        for child in reversed(children):
            child.stop()
