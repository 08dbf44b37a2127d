"""``apnea-web analyze``: one night, with no server and no database."""

import argparse
import json
import sys
from datetime import date, datetime
from pathlib import Path

from tzlocal import get_localzone

from analysis.recording import MissingDetailError, Recording, read_recording
from analysis.scoring import CONDITIONS, Result, Review, rescore
from analysis.settings import METHOD_TABLES
from apnea_web.cli.errors import UsageError
from apnea_web.dates import format_date
from apnea_web.reports import wording
from apnea_web.reports.key_figures import Figure, key_figures
from apnea_web.studies.verdict import (
    ADULT_AGE_YEARS,
    Verdict,
    age_at_recording,
    shown,
    wrong_clock_warning,
)

_FLAGS = {"rate": "--rate HZ", "channel": "--channel LABEL"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a recording, or the files of one night: its parts, and an oximeter's",
    )
    parser.add_argument("--json", metavar="FILE", help="write the result; - is standard output")
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write a preliminary report")
    parser.add_argument("--paper", choices=("a4", "letter"), default="a4")
    parser.add_argument(
        "--channel", metavar="LABEL", help="a channel or a column; default: the clearest ECG lead"
    )
    parser.add_argument("--rate", type=float, metavar="HZ", help="of a file that states none")
    parser.add_argument(
        "--time-zone",
        metavar="NAME",
        help="where stamps in UTC were recorded, such as Europe/Dublin; default: this machine's",
    )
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


def run(arguments: argparse.Namespace) -> int:
    from analysis.pipeline import analyze

    json_path = Path(arguments.json) if arguments.json not in (None, "-") else None
    for output in filter(None, (json_path, arguments.pdf)):
        if output.resolve() in (path.resolve() for path in arguments.paths):
            raise UsageError(f"{output} is the recording itself. Choose another name to write to.")
        if not output.parent.is_dir():
            raise UsageError(f"There is no folder {output.parent} to write {output.name} to.")
    recording = _read(arguments)
    methods = {stage: getattr(arguments, stage) for stage in METHOD_TABLES}
    result = analyze(recording, model=arguments.model, **methods)

    born = arguments.birth_date or recording.header.subject.birth_date
    recorded_on, today = recording.header.start_date, date.today()
    age = age_at_recording(born, recorded_on, today) if born else None
    is_child = age is not None and age < ADULT_AGE_YEARS
    if conditions := frozenset([*arguments.condition, *["under-18"] * is_child]):
        result = rescore(result, Review(conditions=conditions))
    result, warning = shown(result), wrong_clock_warning(recorded_on, born, today)

    if arguments.pdf:
        birth = f"{format_date(born)} ({age} years)" if born else ""
        _write_pdf(recording, result, arguments, birth, warning)
    text = json.dumps(result.to_dict(), indent=1, allow_nan=False)
    if json_path:
        json_path.write_text(text + "\n")
    print(text if arguments.json == "-" else _in_words(result))
    if warning:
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


def _read(arguments: argparse.Namespace) -> Recording:
    zone = arguments.time_zone or get_localzone()
    try:
        return read_recording(arguments.paths, arguments.channel, arguments.rate, zone)
    except MissingDetailError as missing:
        raise UsageError(f"{missing} Use {_FLAGS[missing.needs]}.") from missing


def _in_words(result: Result) -> str:
    verdict = Verdict.of(result)
    findings = key_figures(result, verdict, are_lights_set=False)
    ahi = [Figure("Estimated AHI", verdict.ahi_text, findings.ahi_detail)] * bool(verdict.ahi_text)
    figures = [*ahi, *findings.night, *findings.oximetry, *findings.heart]
    paragraphs = [
        [
            wording.SIMULATED if result.provenance.input.simulated else "",
            verdict.headline,
            verdict.research_notice,
            *(reason.text for reason in verdict.reasons),
            "" if ahi else findings.ahi_detail,
            verdict.advice,
        ],
        [f"Caution: {caution.text}" for caution in findings.cautions],
        [
            *(f"{f.title:18}{f.value}" + (f" ({f.detail})" if f.detail else "") for f in figures),
            f"{'Source':18}{wording.describe_source(result)}",
            f"{'Calibration':18}{wording.describe_calibration(result)}",
        ],
        [findings.adequacy, *(f"Note: {note.text}" for note in result.notes), wording.NOT_A_DEVICE],
    ]
    return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs if lines)


def _write_pdf(
    recording: Recording, result: Result, arguments: argparse.Namespace, birth: str, warning: str
) -> None:
    from apnea_web.reports.pdf.content import Details, report_content
    from apnea_web.reports.pdf.typesetting import Document
    from apnea_web.studies.excerpt import Excerpt

    subject = recording.header.subject
    details = Details(
        patient=subject.name or f"Not named (file {arguments.paths[0].name})",
        record_number=subject.identifier or "",
        demographics=", ".join(filter(None, (birth, subject.sex))),
        paper={"letter": "us-letter"}.get(arguments.paper, arguments.paper),
        made_at=datetime.now().astimezone(),
        is_simulated=recording.header.is_simulated,
        warnings=[warning],
    )
    night = Excerpt.of_night(recording, result)
    document = Document(report_content(result, Verdict.of(result), details, night.cut))
    arguments.pdf.write_bytes(document.pdf())
    if document.font_complaint:
        print(f"apnea-web: {document.font_complaint}", file=sys.stderr)
