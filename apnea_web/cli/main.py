"""The ``apnea-web`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module

from analysis.method_table import MethodError
from analysis.recording import RecordingError
from analysis.version import __version__
from apnea_web.cli.errors import UsageError
from apnea_web.cli.manage import run_django_command
from apnea_web.errors import Refused

UNUSABLE_INPUT = 2
# Python's own status for a crash is 1, which here means that faults were found and listed.
CRASHED = 3
INTERRUPTED = 130

COMMANDS = {
    "serve": "run the whole application on this machine",
    "analyze": "analyse one night, with no server",
    "batch": "analyse every night in a tree of folders, with no server",
    "train": "train a model on labelled nights",
    "evaluate": "measure methods and models on reference data",
    "models": "list, show and install models",
    "backup": "write the database and the files to one archive",
    "restore": "fill an empty installation from an archive",
    "check": "verify every stored file, and find orphans",
    "web": "run only the web server, in a deployment",
    "worker": "run only a worker, in a deployment",
    "manage": "run one of Django's commands, or create_token USERNAME",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["manage"]:
            run_django_command(words[1:])
            return 0
        arguments = _build_parser(chosen=words[0] if words else None).parse_args(words)
        return arguments.run(arguments)
    except (RecordingError, MethodError, UsageError, Refused, OSError) as error:
        print(f"apnea-web: {error}", file=sys.stderr)
        return UNUSABLE_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        from apnea_web.storage import is_full_disk, is_outage

        if words[:1] == ["manage"] or not (is_outage(error) or is_full_disk(error)):
            traceback.print_exc()
            return CRASHED
        print(f"apnea-web: The database or the storage failed: {error}", file=sys.stderr)
        return UNUSABLE_INPUT


def _build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="apnea-web",
        description="Screens an overnight ECG for sleep apnea. "
        "A screening aid, not a certified medical device.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if name == chosen:
            module = import_module(f"apnea_web.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
