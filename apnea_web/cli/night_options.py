"""The options that ``analyze`` and ``batch`` share."""

import argparse

from tzlocal import get_localzone

from analysis.settings import METHOD_TABLES
from apnea_web.standalone.night import Options


def add_night_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=("a4", "letter"), default="a4")
    parser.add_argument(
        "--channel", metavar="LABEL", help="a channel or a column; default: the clearest ECG lead"
    )
    parser.add_argument(
        "--spo2-column", metavar="LABEL", help="the SpO2's column or channel, where it is in doubt"
    )
    parser.add_argument("--rate", type=float, metavar="HZ", help="of a file that states none")
    parser.add_argument(
        "--time-zone",
        metavar="NAME",
        help="where stamps in UTC were recorded, such as Europe/Dublin; default: this machine's",
    )
    parser.add_argument(
        "--model", default="default", help="a name from `apnea-web models`, or a file"
    )
    for stage, table in METHOD_TABLES.items():
        parser.add_argument(
            f"--{stage.replace('_', '-')}",
            choices=table.names,
            metavar="NAME",
            help=f"one of: {', '.join(table.names)}",
        )


def night_options(arguments: argparse.Namespace) -> Options:
    return Options(
        time_zone=arguments.time_zone or get_localzone(),
        channel=arguments.channel,
        rate_hz=arguments.rate,
        spo2_column=arguments.spo2_column,
        methods={stage: getattr(arguments, stage) for stage in METHOD_TABLES},
        paper=arguments.paper,
    )
