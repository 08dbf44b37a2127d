"""Keeps a small clinic of simulated nights, as this release stores it, for later ones to open.

    python -m tests.releases.make [FOLDER]

Run it once for a release that changes what is stored, after adding the new things to clinic.py.
Never change a folder that is here: tests/processes/test_backup.py opens them all.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from analysis.version import __version__
from tests.processes.common import clean_environment, in_django, run
from tests.processes.test_backup import open_all

HERE = Path(__file__).resolve().parent


def make(release):
    if release.exists():
        sys.exit(f"{release} exists. Raise the version in analysis/version.py first.")
    with tempfile.TemporaryDirectory() as data, tempfile.TemporaryDirectory() as made:
        environment = clean_environment(
            APNEA_DATA_DIR=data, APNEA_SECRET_KEY="0" * 32, PYTHONPATH=HERE.parents[1]
        )
        run(["apnea-web", "manage", "migrate"], environment)
        in_django("from tests.releases.clinic import fill; fill()", environment)
        run(["apnea-web", "backup", Path(made, "backup.zip")], environment)
        shutil.make_archive(f"{made}/data-folder", "zip", data)
        Path(made, "expected.json").write_text(json.dumps(open_all(environment), indent=1) + "\n")
        shutil.copytree(made, release)


if __name__ == "__main__":
    make(Path(sys.argv[1]) if sys.argv[1:] else HERE / __version__)
