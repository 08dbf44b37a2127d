"""``apnea-web analyze``: one night, with no server and no database."""

import argparse
import json
import sys
from datetime import date
from pathlib import Path

from analysis.scoring import CONDITIONS
from apnea_web.cli.errors import UsageError
from apnea_web.cli.night_options import add_night_options, night_options
from apnea_web.standalone.night import screen_night
from apnea_web.standalone.words import in_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="the files of one night: an ECG or RR intervals, an oximeter's file, or both",
    )
    parser.add_argument("--json", metavar="FILE", help="write the result; - is standard output")
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write a preliminary report")
    parser.add_argument(
        "--birth-date",
        type=_day,
        metavar="YYYY-MM-DD",
        help="for the check for children; default: the one in the file",
    )
    parser.add_argument(
        "--condition",
        action="append",
        default=[],
        choices=CONDITIONS,
        metavar="NAME",
        help=f"known of the patient, once for each: {', '.join(CONDITIONS)}",
    )
    add_night_options(parser)


def run(arguments: argparse.Namespace) -> int:
    json_path = Path(arguments.json) if arguments.json not in (None, "-") else None
    for output in filter(None, (json_path, arguments.pdf)):
        if output.resolve() in (path.resolve() for path in arguments.paths):
            raise UsageError(f"{output} is the recording itself. Choose another name to write to.")
        if not output.parent.is_dir():
            raise UsageError(f"There is no folder {output.parent} to write {output.name} to.")
    options = night_options(arguments)
    night = screen_night(
        options.read(arguments.paths),
        arguments.model,
        options,
        birth_date=arguments.birth_date,
        conditions=arguments.condition,
    )
    warnings: list[str | None] = [night.clock_warning]
    if arguments.pdf:
        report = night.report(options.paper)
        arguments.pdf.write_bytes(report.pdf())
        warnings.append(report.font_complaint)
    text = json.dumps(night.to_dict(), indent=1, allow_nan=False)
    if json_path:
        json_path.write_text(text + "\n")
    print(text if arguments.json == "-" else in_words(night))
    for warning in filter(None, warnings):
        print(f"apnea-web: {warning}", file=sys.stderr)
    return 0


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"“{text}” is no date such as 1970-01-31") from error
    if day > date.today():
        raise argparse.ArgumentTypeError(f"{text} is in the future")
    return day
