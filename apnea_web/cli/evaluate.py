"""``apnea-web evaluate``: the tables of the documentation, or one model on a folder."""

import argparse

from analysis.evaluation import PUBLISHED, TOPICS
from analysis.models import load_model
from apnea_web.cli.data_options import add_data_options, chosen_nights, fetch_if_asked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    topics = {
        "model": "the model named by --model, on any labelled nights",
        "published": f"all of {', '.join(PUBLISHED)}",
        **dict(TOPICS.choices),
    }
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "topics:\n" + "\n".join(f"  {name:11}{title}" for name, title in topics.items())
    parser.add_argument("topic", choices=topics, metavar="TOPIC", nargs="?", default="model")
    add_data_options(parser)
    parser.add_argument("--model", default="default", help="a model's name or file")


def run(arguments: argparse.Namespace) -> int:
    fetch_if_asked(arguments)
    if arguments.topic == "model":
        print(_measure_model(arguments))
        return 0
    for topic in PUBLISHED if arguments.topic == "published" else (arguments.topic,):
        print(TOPICS.load(topic)(arguments.data, arguments.jobs), end="\n\n", flush=True)
    return 0


def _measure_model(arguments: argparse.Namespace) -> str:
    from analysis.evaluation.score_tables import decisions_table, scores_table
    from analysis.training.running import run_models

    model, nights = load_model(arguments.model), chosen_nights(arguments)
    outcomes = run_models([(night, model) for night in nights], arguments.jobs)
    parts = [scores_table(outcomes)]
    if any(night.ahi is not None for night in nights):
        parts.append(decisions_table(outcomes))
    trained_on = {record for records in model.card.records.values() for record in records}
    if seen := sum(night.record in trained_on for night in nights):
        parts.append(
            f"The model was trained on {seen} of these nights, so this overstates its accuracy."
        )
    return "\n\n".join(parts)
