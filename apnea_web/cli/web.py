"""``apnea-web web``: the pages and the API, under gunicorn."""

import argparse
import io
import os
from typing import Any

from gunicorn.app.base import BaseApplication

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bind",
        default=os.environ.get("APNEA_BIND", "127.0.0.1:8000"),
        help="address and port (default: $APNEA_BIND, else 127.0.0.1:8000)",
    )
    parser.add_argument("--processes", type=int, default=2, help="of 8 threads each (default: 2)")


def run(arguments: argparse.Namespace) -> int:
    options = {
        "bind": arguments.bind,
        "workers": arguments.processes,
        "worker_class": "gthread",
        "threads": 8,
        "preload_app": True,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            set_up_django()
            from django.core.management import call_command
            from django.core.wsgi import get_wsgi_application

            from apnea_web import bounded

            # Rejects bad settings, and imports every view before the first request.
            call_command("check", stdout=io.StringIO())
            bounded.start()
            return get_wsgi_application()

    Server().run()
    return 0
