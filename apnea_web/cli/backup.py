"""``apnea-web backup``."""

import argparse
import sys
from pathlib import Path

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, help="the zip file to write; it must not exist")
    parser.add_argument(
        "--despite-faults",
        action="store_true",
        help="go on, and exit with 1, if stored files are missing or damaged",
    )


def run(arguments: argparse.Namespace) -> int:
    set_up_django()
    from apnea_web.operations.backup import write_backup

    faults = write_backup(arguments.archive, despite_faults=arguments.despite_faults)
    print(f"Wrote {arguments.archive}. It holds patient data and is not encrypted.")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0
