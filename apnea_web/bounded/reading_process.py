"""The life of one reading process: it caps itself, runs one function, and answers."""

import errno
import fcntl
import os
import resource
import signal
import socket
import sys
from contextlib import nullcontext, suppress
from importlib import import_module
from typing import get_type_hints

from analysis.folders import temporary_files_in
from analysis.recording import RecordingError
from analysis.recording.limits import Limits
from apnea_web.bounded import messages
from apnea_web.bounded.messages import Answer, Request
from apnea_web.logs import PrivateFormatter


def answer(connection: socket.socket) -> None:
    connection.sendall(messages.STARTED)
    request = messages.decode(Request, connection.makefile("rb").readline())
    for name in [name for name in os.environ if name.startswith("APNEA_MAX_")]:
        del os.environ[name]
    os.environ.update(request.limits)
    _cap(Limits.from_environment())
    # If the caller hangs up or is killed, SIGIO ends this process before it unpacks any more.
    fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
    line = messages.encode(_run(request))
    fcntl.fcntl(connection, fcntl.F_SETFL, 0)
    connection.sendall(line)


def _cap(limits: Limits) -> None:
    # The caller keeps the time. This is for one that has frozen.
    signal.alarm(limits.reading_seconds + 1)
    # A core file would hold patient data.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Refused where the system has a lower limit already.
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (limits.reading_bytes, limits.reading_bytes))


def _run(request: Request) -> Answer:
    root = request.temporary_root
    try:
        function = getattr(import_module(request.module), request.function)
        kinds = get_type_hints(function)
        given = {key: messages.from_plain(kinds[key], v) for key, v in request.arguments.items()}
        with temporary_files_in(root) if root else nullcontext():
            return Answer("returned", messages.to_plain(kinds["return"], function(**given)))
    except RecordingError as error:
        return Answer("refused", str(error))
    except MemoryError:
        pass
    except Exception as error:
        code = error.errno if isinstance(error, OSError) else None
        if code is None:
            return Answer("crashed", PrivateFormatter().formatException(sys.exc_info()))
        if code != errno.ENOMEM:
            return Answer("system-error", code)
    # Only here has the traceback let go of what filled the memory.
    return Answer("out-of-memory")
