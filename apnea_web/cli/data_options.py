"""The options that ``train`` and ``evaluate`` share."""

import argparse
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING

from apnea_web.cli.errors import UsageError

if TYPE_CHECKING:
    from analysis.datasets.labelled_nights import LabelledNight

_APNEA_ECG_URL = "https://physionet.org/files/apnea-ecg/1.0.0/"


def add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="WFDB records with minute labels, or the folder above the databases",
    )
    parser.add_argument(
        "--records", metavar="PATTERN", default="*", help="only these, such as '[abc]*'"
    )
    parser.add_argument(
        "--download",
        nargs="?",
        const=_APNEA_ECG_URL,
        metavar="URL",
        help="first fetch Apnea-ECG into FOLDER/apnea-ecg, from PhysioNet or from this mirror",
    )
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")


def fetch_if_asked(arguments: argparse.Namespace) -> None:
    from analysis.datasets.download import download_apnea_ecg

    if arguments.download:
        download_apnea_ecg(arguments.data / "apnea-ecg", arguments.download)


def chosen_nights(arguments: argparse.Namespace) -> "list[LabelledNight]":
    from analysis.datasets.labelled_nights import load_nights

    folder = arguments.data
    if (folder / "apnea-ecg").is_dir() and not (folder / "nights.csv").exists():
        folder /= "apnea-ecg"
    nights = [night for night in load_nights(folder) if fnmatch(night.record, arguments.records)]
    if not nights:
        raise UsageError(f"No labelled record in {folder} fits {arguments.records!r}.")
    return nights
