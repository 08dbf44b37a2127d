"""``apnea-web models``: list, show and install."""

import argparse
import json
import shutil
from dataclasses import asdict
from pathlib import Path

from analysis.models import available_models, load_model, model_files, models_folder
from apnea_web.cli.errors import UsageError
from apnea_web.data_folder import make_private_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action")
    actions.add_parser("list", help="the models that can be chosen (the default action)")
    actions.add_parser("show", help="a model's card, as JSON").add_argument("model")
    actions.add_parser("install", help="offer a model file in the browser").add_argument(
        "file", type=Path
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.action == "show":
        print(json.dumps(asdict(load_model(arguments.model).card), indent=1))
    elif arguments.action == "install":
        _install(arguments.file)
    else:
        for card in available_models():
            print(f"{card.name:16} {card.title}")
    return 0


def _install(file: Path) -> None:
    name = load_model(file.resolve()).card.name
    if name in model_files():
        raise UsageError(f"There is already a model named “{name}”. Give the file another name.")
    make_private_folder(models_folder().parent)
    shutil.copyfile(file, make_private_folder(models_folder()) / f"{name}.npz")
    print(f"Installed “{name}”. Choose it under Advanced, or with --model {name}.")
