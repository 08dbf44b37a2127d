"""``apnea-web restore``."""

import argparse
from pathlib import Path

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, help="a file that `apnea-web backup` wrote")


def run(arguments: argparse.Namespace) -> int:
    set_up_django()
    from apnea_web.operations.backup import restore_backup

    restore_backup(arguments.archive)
    print(f"Restored {arguments.archive}.")
    return 0
