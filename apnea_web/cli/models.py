"""``apnea-web models``: list, show and install them, and choose the clinic's default."""

import argparse
import json
import shutil
from dataclasses import asdict
from pathlib import Path

from analysis.models import available_models, load_model, model_files, models_folder
from apnea_web.cli.errors import UsageError
from apnea_web.cli.manage import set_up_django
from apnea_web.data_folder import make_private_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action")
    actions.add_parser("list", help="the models that can be chosen (the default action)")
    actions.add_parser("show", help="a model's card, as JSON").add_argument("model")
    install = actions.add_parser("install", help="offer a model file in the browser")
    install.add_argument("file", type=Path)
    install.add_argument("--default", action="store_true", help="and make it the clinic's default")
    actions.add_parser(
        "default", help="show the clinic's default, or choose it; the shipped model is 'default'"
    ).add_argument("model", nargs="?")


def run(arguments: argparse.Namespace) -> int:
    if arguments.action == "show":
        print(json.dumps(asdict(load_model(arguments.model).card), indent=1))
    elif arguments.action == "install":
        _install(arguments.file, as_default=arguments.default)
    elif arguments.action == "default":
        open_clinic()
        _choose_default(arguments.model)
    else:
        for card in available_models():
            print(f"{card.name:16} {card.title}")
    return 0


def _install(file: Path, *, as_default: bool) -> None:
    model = load_model(file.resolve())
    name = model.card.name
    if name in model_files():
        raise UsageError(f"There is already a model named “{name}”. Give the file another name.")
    if as_default:
        open_clinic()
        from apnea_web.studies.default_model import check_fitness

        check_fitness(model)
    make_private_folder(models_folder().parent)
    shutil.copyfile(file, make_private_folder(models_folder()) / f"{name}.npz")
    print(f"Installed “{name}”. Choose it under Advanced, or with --model {name}.")
    if as_default:
        _choose_default(name)


def _choose_default(name: str | None) -> None:
    from apnea_web.studies.default_model import default_model, make_default

    if name:
        make_default(actor=None, name=name)
    print(f"The clinic's default is “{default_model().name}”.")


def open_clinic() -> None:
    """A new installation gets its tables. One that is in use is never upgraded in passing."""
    set_up_django()
    from django.core.management import call_command
    from django.db import connection

    from apnea_web.studies.outdated import is_fully_migrated

    if not connection.introspection.table_names():
        call_command("migrate", verbosity=0, interactive=False)
    elif not is_fully_migrated():
        raise UsageError("The database is from an earlier release. Run: apnea-web manage migrate")
