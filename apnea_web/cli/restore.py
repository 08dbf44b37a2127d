"""``apnea-web restore``."""

import argparse
import sys
from pathlib import Path

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, help="a file that `apnea-web backup` wrote")
    parser.add_argument(
        "--despite-faults",
        action="store_true",
        help="go on, and exit with 1, if stored files are missing or damaged",
    )


def run(arguments: argparse.Namespace) -> int:
    set_up_django()
    from apnea_web.operations.backup import restore_backup

    faults = restore_backup(arguments.archive, despite_faults=arguments.despite_faults)
    print(f"Restored {arguments.archive}.")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0
