"""The options that ``train`` and ``evaluate`` share."""

import argparse
import sys
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING

from apnea_web.cli.errors import UsageError

if TYPE_CHECKING:
    from analysis.datasets.loading import LabelledNight

_PHYSIONET_URL = "https://physionet.org/files/"


def add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="recordings with their scoring files, or the folder above the public databases",
    )
    parser.add_argument(
        "--records", metavar="PATTERN", default="*", help="only these, such as '[abc]*'"
    )
    parser.add_argument(
        "--scoring-names",
        type=Path,
        metavar="FILE",
        help="a CSV file that says what the scorings' unknown names mean, with lines such as "
        "'Event B,hypopnea' or 'Cough,other'",
    )
    parser.add_argument(
        "--download",
        nargs="?",
        const=_PHYSIONET_URL,
        metavar="URL",
        help="first fetch Apnea-ECG into FOLDER, from PhysioNet or from this mirror; "
        "for train default also slpdb, ucddb and the beats of nsrdb",
    )
    add_jobs_option(parser)


def add_jobs_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=_jobs, default=-1, help="processes (default: all cores)")


def tell(text: str) -> None:
    print(text, file=sys.stderr)


def fetch_if_asked(arguments: argparse.Namespace, *, everything: bool = False) -> None:
    from analysis.datasets.download import DATABASES, download_databases

    if arguments.download:
        names = DATABASES if everything else ("apnea-ecg",)
        download_databases(arguments.data, arguments.download, names, tell)


def chosen_nights(folder: Path, pattern: str, names: Path | None) -> "list[LabelledNight]":
    from analysis.datasets.loading import load_nights

    if not folder.is_dir():
        raise UsageError(f"{folder} is no folder. Give the folder that holds the nights.")
    nights = [night for night in load_nights(folder, tell, names) if fnmatch(night.record, pattern)]
    if not nights:
        raise UsageError(f"No labelled record in {folder} fits {pattern!r}.")
    return nights


def _jobs(text: str) -> int:
    if not text.removeprefix("-").isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"give 1 or more, or -1 for all cores, not {text!r}")
    return int(text)
