"""``apnea-web worker``: analyses what the web server queues."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from apnea_web.cli.errors import UsageError
from apnea_web.cli.manage import set_up_django

HEALTHY_WITHIN_S = 90


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes", type=int, default=1, help="nights analysed at once (default: 1)"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="exit with 0 if this host's worker has lately reached the database and the broker",
    )


def run(arguments: argparse.Namespace) -> int:
    # Not in the data folder, which the containers of a deployment share.
    health_file = Path(tempfile.gettempdir()) / f"apnea-worker-{os.getuid()}"
    if arguments.check:
        touched_at = health_file.stat().st_mtime if health_file.exists() else 0
        # Either way, because the clock can be set back.
        return 0 if abs(time.time() - touched_at) < HEALTHY_WITHIN_S else 1
    if not os.environ.get("APNEA_BROKER_URL"):
        raise UsageError("Set APNEA_BROKER_URL, or run everything at once with: apnea-web serve")
    set_up_django()
    from apnea_web.operations.worker import run_worker

    run_worker(arguments.processes, health_file)
    return 0
