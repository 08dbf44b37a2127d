"""``apnea-web batch``: every night in a tree of folders, with no server and no database."""

import argparse
import sys
from pathlib import Path

from apnea_web.cli.data_options import add_jobs_option
from apnea_web.cli.errors import UsageError
from apnea_web.cli.night_options import add_night_options, night_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="searched with all below it")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="for summary.csv and each night's JSON; the same command again resumes",
    )
    add_jobs_option(parser)
    parser.add_argument("--pdf", action="store_true", help="also write preliminary reports")
    add_night_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from joblib import effective_n_jobs

    from analysis.models import load_model
    from apnea_web.standalone.batch.run import run_batch

    root, out = arguments.folder.resolve(), arguments.out
    if not root.is_dir():
        raise UsageError(f"{arguments.folder} is no folder. For one night, use: apnea-web analyze")
    if out.resolve() == root or out.is_file():
        raise UsageError(f"Give --out a folder of its own, such as {root / 'results'}.")
    try:
        ending = run_batch(
            root,
            out,
            load_model(arguments.model),
            night_options(arguments),
            with_pdf=arguments.pdf,
            process_count=effective_n_jobs(arguments.jobs),
        )
    except KeyboardInterrupt:
        print("\nStopped. The same command goes on from here.", file=sys.stderr)
        raise
    print(ending.words)
    if not ending.has_results:
        raise UsageError(f"{arguments.folder} holds no night that could be analysed.")
    return 0
