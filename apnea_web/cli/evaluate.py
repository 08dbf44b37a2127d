"""``apnea-web evaluate``: the tables of the documentation, or one model on a folder."""

import argparse

from analysis.evaluation import PUBLISHED, TOPICS
from analysis.models import load_model
from apnea_web.cli.data_options import add_data_options, chosen_nights, fetch_if_asked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    topics = {
        "model": "the model named by --model, on any labelled nights",
        "agreement": "the same, in the tables of the agreement page",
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
    if arguments.topic in ("model", "agreement"):
        from analysis.evaluation.agreement.report import report
        from analysis.evaluation.own_model import measure

        model = load_model(arguments.model)
        nights = chosen_nights(arguments.data, arguments.records, arguments.scoring_names)
        print((measure if arguments.topic == "model" else report)(model, nights, arguments.jobs))
        return 0
    for topic in PUBLISHED if arguments.topic == "published" else (arguments.topic,):
        print(TOPICS.load(topic)(arguments.data, arguments.jobs), end="\n\n", flush=True)
    return 0
