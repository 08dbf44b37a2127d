"""A script that loads the readers once, and forks a fresh process for each file.

Its standard input is a socket. Each byte on it may carry a caller's connection. It is run by its
path and imports nothing more until the first byte, so that starting it costs next to nothing.
"""

import os
import signal
import socket
import sys
from contextlib import suppress
from importlib import import_module

#: Further files wait, so that all reading together has a bound too.
MOST_AT_ONCE = 2
_PRELOADED = ("analysis.datasets.lab_scoring", "pandas", "scipy.ndimage")


def serve(control: socket.socket) -> None:
    running = 0
    while True:
        sign, descriptors, _, _ = socket.recv_fds(control, 1, 1)
        if not sign:
            return
        from apnea_web.bounded.reading_process import answer

        for name in _PRELOADED:
            import_module(name)
        for descriptor in descriptors:
            while running and os.waitpid(-1, 0 if running == MOST_AT_ONCE else os.WNOHANG)[0]:
                running -= 1
            with socket.socket(fileno=descriptor) as connection:
                if os.fork() == 0:
                    try:
                        control.close()
                        answer(connection)
                    finally:
                        os._exit(0)
            running += 1


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with suppress(ConnectionError):
        serve(socket.socket(fileno=sys.stdin.fileno()))
    os._exit(0)
