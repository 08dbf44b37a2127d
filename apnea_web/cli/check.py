"""``apnea-web check``."""

import argparse

from apnea_web.cli.manage import set_up_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--delete-orphans", action="store_true", help="delete the files that belong to no study"
    )


def run(arguments: argparse.Namespace) -> int:
    set_up_django()
    from apnea_web.operations.checking import check_storage

    check = check_storage(delete_orphans=arguments.delete_orphans)
    for fault in check.faults:
        print(fault)
    print(check.summary)
    kinds = {fault.kind for fault in check.faults}
    if kinds - {"orphaned"}:
        print("Check the volume and the APNEA_S3_ variables, or copy these from a backup's files/.")
    elif kinds:
        print("Orphans can hold an erased patient's data. Delete them with --delete-orphans.")
    return 1 if kinds else 0
