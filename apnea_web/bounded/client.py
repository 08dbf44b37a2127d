"""The caller's side: asks the fork server for a process, and waits for its answer."""

import inspect
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_type_hints

from analysis.folders import temporary_root
from analysis.recording import RecordingError
from analysis.recording.limits import Limits
from apnea_web.bounded import messages
from apnea_web.bounded.messages import Answer, Request
from apnea_web.errors import Refused

logger = logging.getLogger(__name__)

P = ParamSpec("P")
R = TypeVar("R")

LARGEST_ANSWER_BYTES = 2**25
#: How long a file may wait behind others. The upload page gives up after ten minutes in all.
LONGEST_WAIT_S = 240


class _ForkServer:
    """One for a process and its forks. It ends when the last of them does."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.control: socket.socket | None = None
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> socket.socket:
        if self.control:
            self.control.close()
        self.control, theirs = socket.socketpair()
        # Threads of a BLAS would not survive the fork, and their buffers count as memory.
        own = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", Path(__file__).with_name("fork_server.py")],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env=os.environ | own,
            )
        return self.control

    def send(self, connections: Sequence[socket.socket]) -> None:
        descriptors = [connection.fileno() for connection in connections]
        with self.lock:
            try:
                socket.send_fds(self.control or self.start(), [b"."], descriptors)
            except ConnectionError:
                if self.process:
                    self.process.wait()
                socket.send_fds(self.start(), [b"."], descriptors)


_server = _ForkServer()


def start() -> None:
    """Call before forking, so that all forks share one server and its limit on processes."""
    _server.start()


def warm_up() -> None:
    """Has the readers loaded, which takes a second, while a user chooses files."""
    with suppress(OSError):
        _server.send([])


def call(function: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
    """Runs a function of a module that does not import Django, in a reading process.

    Its arguments and its result travel as JSON, by their annotations. Raises RecordingError if it
    does, or if it runs out of memory or time, or crashes. Raises Refused if trying again may help.
    """
    kinds, limits = get_type_hints(function), Limits.from_environment()
    given = inspect.signature(function).bind(*arguments, **keywords).arguments
    request = Request(
        function.__module__,
        function.__name__,
        {name: messages.to_plain(kinds[name], value) for name, value in given.items()},
        {name: text for name, text in os.environ.items() if name.startswith("APNEA_MAX_")},
        temporary_root(),
    )
    line, took_s = _exchange(messages.encode(request), limits.reading_seconds)
    if line.endswith(b"\n"):
        result: R = messages.from_plain(kinds["return"], _value(line, limits))
        return result
    if took_s >= limits.reading_seconds:
        raise _over_limit(f"more than {limits.reading_seconds:,} seconds", "SECONDS")
    logger.error("A reading process ended without an answer.")
    raise RecordingError(
        "Reading the file was cut short, most likely because the server ran out of memory. Check "
        "that it is the right file, and export one night alone."
    )


def _exchange(request: bytes, limit_s: int) -> tuple[bytes, float]:
    """The answer as far as it came, and the time that the process had. Hanging up ends it."""
    ours, theirs = socket.socketpair()
    with ours, ours.makefile("rb") as answers:
        try:
            with theirs:
                _server.send([theirs])
            ours.settimeout(LONGEST_WAIT_S)
            if answers.read(1) != messages.STARTED:
                raise ConnectionError
            started_at = time.monotonic()
            ours.sendall(request)
        except OSError as error:
            logger.error("No reading process could be had.", exc_info=error)
            raise Refused(
                "The server is too busy to read the file now. Try again in a minute, and tell "
                "your administrator if it lasts."
            ) from error
        ours.settimeout(limit_s)
        line = b""
        with suppress(OSError):
            line = answers.readline(LARGEST_ANSWER_BYTES)
        return line, time.monotonic() - started_at


def _value(line: bytes, limits: Limits) -> Any:
    answer = messages.decode(Answer, line)
    match answer.outcome:
        case "returned":
            return answer.value
        case "refused":
            raise RecordingError(answer.value)
        case "out-of-memory":
            raise _over_limit(f"more than {limits.reading_bytes // 2**20:,} MB of memory", "BYTES")
        case "system-error":
            raise OSError(answer.value, os.strerror(answer.value))
    logger.error("A reader crashed.\n%s", answer.value)
    raise RecordingError(
        "Reading the file stopped on an unexpected error, so it may be damaged. Export it again. "
        "If that does not help, ask your administrator to look in the log."
    )


def _over_limit(amount: str, unit: str) -> RecordingError:
    return RecordingError(
        f"Reading the file takes {amount}, so it was stopped. Check that it is the right file. If "
        f"it is, export less, or ask your administrator to raise APNEA_MAX_READING_{unit}."
    )
