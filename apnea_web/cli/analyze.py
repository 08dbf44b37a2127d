"""``apnea-web analyze``: one recording, with no server and no database."""

import argparse
import json
import sys
from datetime import datetime
from pathlib import Path

from analysis.recording import Recording, read_recording
from analysis.scoring import Result
from analysis.settings import METHOD_TABLES
from apnea_web.cli.errors import UsageError
from apnea_web.dates import format_date
from apnea_web.reports import wording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", type=Path, help="an EDF or BDF file, a WFDB file, a zip, an RR list"
    )
    parser.add_argument("--json", metavar="FILE", help="write the result; - is standard output")
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write a preliminary report")
    parser.add_argument("--paper", choices=("a4", "letter"), default="a4")
    parser.add_argument("--channel", metavar="LABEL", help="default: the clearest ECG lead")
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
        if output.resolve() == arguments.path.resolve():
            raise UsageError(f"{output} is the recording itself. Choose another name to write to.")
        if not output.parent.is_dir():
            raise UsageError(f"There is no folder {output.parent} to write {output.name} to.")
    recording = read_recording(arguments.path, arguments.channel)
    methods = {stage: getattr(arguments, stage) for stage in METHOD_TABLES}
    result = analyze(recording, model=arguments.model, **methods)

    if arguments.pdf:
        _write_pdf(recording, result, arguments)
    text = json.dumps(result.to_dict(), indent=1, allow_nan=False)
    if json_path:
        json_path.write_text(text + "\n")
    print(text if arguments.json == "-" else _in_words(result))
    return 0


def _in_words(result: Result) -> str:
    summary = wording.summarise(result)
    lines = [wording.SIMULATED] if result.provenance["input"]["simulated"] else []
    lines += [summary.headline, *summary.reasons, summary.advice, ""]
    figures = [("Estimated AHI", summary.ahi, summary.ahi_detail), *summary.figures]
    lines += [f"{title:24}{value} ({detail})" for title, value, detail in figures]
    lines += [f"{'Source':24}{wording.describe_source(result)}", ""]
    return "\n".join(
        [*lines, *(f"Note: {note.text}" for note in result.notes), wording.NOT_A_DEVICE]
    )


def _write_pdf(recording: Recording, result: Result, arguments: argparse.Namespace) -> None:
    from apnea_web.reports.pdf.content import Details, build_pdf
    from apnea_web.studies.excerpt import Excerpt

    subject = recording.header.subject
    born = format_date(subject.birth_date) if subject.birth_date else None
    details = Details(
        patient=subject.name or f"Not named (file {arguments.path.name})",
        record_number=subject.identifier or "",
        demographics=", ".join(filter(None, (born, subject.sex))),
        paper={"letter": "us-letter"}.get(arguments.paper, arguments.paper),
        made_at=datetime.now().astimezone(),
        is_simulated=recording.header.is_simulated,
    )
    pdf = build_pdf(result, details, Excerpt.of_night(recording, result).cut)
    arguments.pdf.write_bytes(pdf.content)
    if pdf.font_complaint:
        print(f"apnea-web: {pdf.font_complaint}", file=sys.stderr)
