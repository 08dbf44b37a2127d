"""``apnea-web backup``."""

import argparse
from pathlib import Path

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, help="the zip file to write; it must not exist")


def run(arguments: argparse.Namespace) -> int:
    set_up_django()
    from apnea_web.operations.backup import write_backup

    write_backup(arguments.archive)
    print(f"Wrote {arguments.archive}. It holds patient data and is not encrypted.")
    return 0
