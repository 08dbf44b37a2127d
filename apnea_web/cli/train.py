"""``apnea-web train``: a model file from labelled nights."""

import argparse
import shlex
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.classifiers import APNEA_METHODS
from analysis.models import Model, load_model, save_model
from apnea_web.cli.data_options import add_data_options, chosen_nights, fetch_if_asked, tell
from apnea_web.cli.errors import UsageError
from apnea_web.data_folder import make_private_folder

if TYPE_CHECKING:
    from analysis.datasets.loading import LabelledNight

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
    parser.add_argument(
        "--from",
        dest="first",
        metavar="NAME",
        help="for default: start from this model or file, and keep what these nights cannot teach",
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
    parser.add_argument(
        "--cache",
        type=Path,
        metavar="FOLDER",
        help="keeps the default network's channels and finished members, so that a broken run "
        "resumes (default: NAME.cache beside NAME.npz)",
    )


def run(arguments: argparse.Namespace) -> int:
    from analysis.evaluation import all_variants

    _check(arguments)
    (arguments.out if arguments.method == _ALL else arguments.out.parent).mkdir(
        parents=True, exist_ok=True
    )
    fetch_if_asked(arguments, everything=arguments.method == "default")
    if arguments.method == _ALL:
        print(all_variants.report(arguments.data, arguments.jobs, models_to=arguments.out))
    elif arguments.method == "default":
        _train_network(arguments)
    else:
        _train_paper_method(arguments)
    return 0


def _check(arguments: argparse.Namespace) -> None:
    """Now, and not after hours of training."""
    if arguments.method != _ALL and (arguments.out.suffix != ".npz" or arguments.out.is_dir()):
        raise UsageError("A model's file must end in .npz, and be no folder.")
    if any(count is not None and count < 1 for count in (arguments.steps, arguments.members)):
        raise UsageError("--steps and --members must be 1 or more.")
    if arguments.method == "default":
        from analysis.training.network.ensemble import require_torch

        require_torch()
    if arguments.first is not None:
        from analysis.training.continuing.start import check_start

        if arguments.method != "default":
            raise UsageError("Only the default network can start from a model. Leave --from out.")
        if Path(arguments.first).resolve() == arguments.out.resolve():
            raise UsageError("--out would replace the model to start from. Give it another name.")
        check_start(load_model(arguments.first), _edr(arguments, None))


def _train_network(arguments: argparse.Namespace) -> None:
    from analysis.datasets.loading import load_holters
    from analysis.datasets.public import is_withheld
    from analysis.evaluation.own_model import measure, outcome_tables
    from analysis.training.network import ensemble

    found = chosen_nights(arguments.data, arguments.records, arguments.scoring_names)
    nights = [night for night in found if not is_withheld(night.database, night.record)] or found
    withheld = [night for night in found if night not in nights]
    with_ecg, with_spo2 = sum(n.has_ecg for n in nights), sum(n.has_spo2 for n in nights)
    cache = make_private_folder(arguments.cache or arguments.out.with_suffix(".cache"))
    tell(
        f"Training on {len(nights)} nights, {with_ecg} with ECG and {with_spo2} with SpO2. "
        f"If it is broken off, the same command resumes from {cache}."
    )
    if arguments.first is not None:
        _continue_network(arguments, nights, withheld, cache)
        return
    model, outcomes = ensemble.train_default(
        nights,
        edr=_edr(arguments, ensemble.EDR if with_ecg else None),
        steps=arguments.steps or ensemble.STEPS,
        members_per_fold=arguments.members or ensemble.MEMBERS_PER_FOLD,
        jobs=arguments.jobs,
        holters=load_holters(arguments.data),
        cache=cache,
    )
    _save(model, outcome_tables(outcomes), arguments)
    if withheld:
        print("\n## The withheld set of Apnea-ECG\n")
        print(measure(model, withheld, arguments.jobs))
        print("\nThese nights are unseen, but many of their people are in the training set.")


def _continue_network(
    arguments: argparse.Namespace,
    nights: "list[LabelledNight]",
    withheld: "list[LabelledNight]",
    cache: Path,
) -> None:
    from analysis.evaluation.comparison import comparison, conclusion
    from analysis.training.continuing.model import STEPS, continue_default
    from analysis.training.network.ensemble import EDR

    first = load_model(arguments.first)
    continued = continue_default(
        first,
        nights,
        edr=_edr(arguments, first.card.settings["edr"] or EDR),
        steps=arguments.steps or STEPS,
        jobs=arguments.jobs,
        cache=cache,
        members_per_fold=arguments.members,
        withheld=withheld,
    )
    # On the card too, where an administrator reads it before choosing the model.
    card = continued.model.card
    summary = [card.summary[0], conclusion(continued.old, continued.new), *card.summary[1:]]
    _save(replace(continued.model, card=replace(card, summary=summary)), "", arguments)
    print(f"\n{comparison(continued)}")


def _train_paper_method(arguments: argparse.Namespace) -> None:
    from analysis.evaluation.score_tables import scores_table
    from analysis.training.cards import describe_training
    from analysis.training.paper_methods import Variant, cross_validate, extract_rows, fit_model
    from analysis.training.running import run_models

    paper, jobs = APNEA_METHODS.load(arguments.method), arguments.jobs
    nights = _papers_nights(arguments)
    from_beats = "rsa" if paper.edr and not paper.edr_is_optional else None
    edr = _edr(arguments, paper.edr if all(night.has_ecg for night in nights) else from_beats)
    variant = Variant(arguments.method, arguments.classifier or next(iter(paper.classifiers)), edr)
    rows = extract_rows(variant, nights, jobs)
    model = fit_model(variant, rows)
    outcomes = cross_validate(variant, rows, attrgetter("fold"), jobs)
    if arguments.also_test:
        seen = {night.subject for night in nights}
        others = [
            n
            for n in chosen_nights(arguments.also_test, "*", arguments.scoring_names)
            if n.subject not in seen
        ]
        outcomes += run_models([(night, model) for night in others], jobs)
    model = replace(model, card=describe_training(model.card, nights, outcomes))
    _save(model, scores_table(outcomes) if outcomes else "", arguments)


def _papers_nights(arguments: argparse.Namespace) -> "list[LabelledNight]":
    """Of a folder of downloads, the papers' own database."""
    folder = arguments.data
    if (folder / "apnea-ecg").is_dir() and not (folder / "nights.csv").exists():
        folder /= "apnea-ecg"
    return chosen_nights(folder, arguments.records, arguments.scoring_names)


def _edr(arguments: argparse.Namespace, usual: str | None) -> str | None:
    return None if arguments.edr == "none" else arguments.edr or usual


def _save(model: Model, tables: str, arguments: argparse.Namespace) -> None:
    card = replace(model.card, name=arguments.out.stem, command=_command(arguments))
    save_model(replace(model, card=card), arguments.out)
    if tables:
        print(tables, end="\n\n")
    print(*card.summary, f"Wrote {arguments.out}", sep="\n")


def _command(arguments: argparse.Namespace) -> str:
    """A model is passed on, so its card names no folder of this machine."""
    shown = vars(arguments) | {
        "data": "FOLDER",
        "also_test": arguments.also_test and "OTHER_FOLDER",
        "out": arguments.out.name,
    }
    words = ["apnea-web", "train", arguments.method]
    if arguments.first:
        words += ["--from", Path(arguments.first).name]
    for name in ("data", "records", "classifier", "edr", "also_test", "steps", "members", "out"):
        if shown[name] not in (None, "*"):
            words += [f"--{name.replace('_', '-')}", str(shown[name])]
    return shlex.join(words + ["--download"] * bool(arguments.download))
