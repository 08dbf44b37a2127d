"""``apnea-web train``: a model file from labelled nights."""

import argparse
import shlex
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.classifiers import APNEA_METHODS
from analysis.models import Model, save_model
from apnea_web.cli.data_options import add_data_options, chosen_nights, fetch_if_asked
from apnea_web.cli.errors import UsageError

if TYPE_CHECKING:
    from analysis.datasets.labelled_nights import LabelledNight
    from analysis.training.metrics import Outcome

_ALL = "all"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "method",
        choices=[*APNEA_METHODS.names, _ALL],
        help="all: every variant of the papers, with their tables",
    )
    add_data_options(parser)
    parser.add_argument(
        "--out", type=Path, required=True, help="the .npz to write; for all, a folder"
    )
    parser.add_argument("--classifier", help="of a paper's method (default: the paper's best)")
    parser.add_argument(
        "--edr",
        help="an EDR's name, chest or none (default: the method's own, if there is an ECG)",
    )
    parser.add_argument(
        "--also-test",
        type=Path,
        metavar="FOLDER",
        help="other people's nights, to score for the card of a paper's method",
    )
    parser.add_argument(
        "--steps", type=int, help="of training, for the default network's longest members"
    )
    parser.add_argument("--members", type=int, help="of the default network, for each fold")


def run(arguments: argparse.Namespace) -> int:
    from analysis.evaluation import all_variants, score_tables

    if arguments.method != _ALL and arguments.out.suffix != ".npz":
        raise UsageError("A model's file must end in .npz.")
    if any(count is not None and count < 1 for count in (arguments.steps, arguments.members)):
        raise UsageError("--steps and --members must be 1 or more.")
    (arguments.out if arguments.method == _ALL else arguments.out.parent).mkdir(
        parents=True, exist_ok=True
    )
    fetch_if_asked(arguments)
    if arguments.method == _ALL:
        print(all_variants.report(arguments.data, arguments.jobs, models_to=arguments.out))
        return 0

    nights = chosen_nights(arguments)
    train = _train_network if arguments.method == "default" else _train_paper_method
    model, outcomes = train(nights, arguments)
    card = replace(model.card, name=arguments.out.stem, command=_command(arguments))
    save_model(replace(model, card=card), arguments.out)
    if outcomes:
        print(score_tables.scores_table(outcomes), end="\n\n")
    print(*card.summary, f"Wrote {arguments.out}", sep="\n")
    return 0


def _train_network(
    nights: "list[LabelledNight]", arguments: argparse.Namespace
) -> "tuple[Model, list[Outcome]]":
    from analysis.training.network import ensemble

    return ensemble.train_default(
        nights,
        edr=_edr(arguments, nights, with_ecg=ensemble.EDR, without=None),
        steps=arguments.steps or ensemble.STEPS,
        members_per_fold=arguments.members or ensemble.MEMBERS_PER_FOLD,
        jobs=arguments.jobs,
    )


def _train_paper_method(
    nights: "list[LabelledNight]", arguments: argparse.Namespace
) -> "tuple[Model, list[Outcome]]":
    from analysis.datasets.labelled_nights import load_nights
    from analysis.training.cards import describe_training
    from analysis.training.paper_methods import Variant, cross_validate, extract_rows, fit_model
    from analysis.training.running import run_models

    paper, jobs = APNEA_METHODS.load(arguments.method), arguments.jobs
    from_beats = "rsa" if paper.edr and not paper.edr_is_optional else None
    edr = _edr(arguments, nights, with_ecg=paper.edr, without=from_beats)
    variant = Variant(arguments.method, arguments.classifier or next(iter(paper.classifiers)), edr)
    rows = extract_rows(variant, nights, jobs)
    model, outcomes = (
        fit_model(variant, rows),
        cross_validate(variant, rows, attrgetter("fold"), jobs),
    )
    if arguments.also_test:
        seen = {night.subject for night in nights}
        others = [night for night in load_nights(arguments.also_test) if night.subject not in seen]
        outcomes += run_models([(night, model) for night in others], jobs)
    return replace(model, card=describe_training(model.card, nights, outcomes)), outcomes


def _edr(
    arguments: argparse.Namespace,
    nights: "list[LabelledNight]",
    with_ecg: str | None,
    without: str | None,
) -> str | None:
    from analysis.recording import read_header

    if arguments.edr:
        return None if arguments.edr == "none" else arguments.edr
    return with_ecg if all(read_header(night.path).channels for night in nights) else without


def _command(arguments: argparse.Namespace) -> str:
    words = ["apnea-web", "train", arguments.method]
    for name in ("data", "records", "classifier", "edr", "also_test", "steps", "members", "out"):
        value = getattr(arguments, name)
        # A model is passed on, so its card keeps no path of this machine.
        shown = value.name if isinstance(value, Path) and value.is_absolute() else value
        if shown not in (None, "*"):
            words += [f"--{name.replace('_', '-')}", str(shown)]
    return shlex.join(words)
