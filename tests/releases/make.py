"""Keeps a small clinic of simulated nights, as this release stores it, for later ones to open.

    python -m tests.releases.make

Run it once for a release that changes what is stored. Never change a folder that is here.
"""

import json
import shutil
import tempfile
from pathlib import Path

from analysis.version import __version__
from tests.processes.common import clean_environment, in_django, run
from tests.processes.test_backup import open_all

_FILL = """
import shutil
from datetime import date
import numpy as np
from django.core.files.base import ContentFile
from analysis.models import SHIPPED_FOLDER, models_folder
from analysis.simulation import simulate_night, write_edf
from apnea_web.accounts.tokens import create_token
from apnea_web.patients.services import create_patient
from apnea_web.reports.services import sign, start_amendment
from apnea_web.review.services import add_edit, undo_edit
from apnea_web.scratch import scratch_folder
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import create_study

models_folder().mkdir()
shutil.copy(SHIPPED_FOLDER / "rr-edr.npz", models_folder() / "clinic.npz")
actor = User.objects.create_user("physician", password="simulated clinic", role="physician")
create_token(actor=None, user=actor, name="Simulated")
patient = create_patient(
    actor=actor, record_number="SIM-1", family_name="Simulated", given_name="Night",
    birth_date=date(1970, 1, 1), sex="female", conditions=["heart-failure"],
)

def analysed(name, content):
    study = create_study(patient=patient, files=[ContentFile(content, name)], actor=actor)
    run_analysis(study.latest_analysis_id)
    return {"study_id": study.pk, "actor": actor}

def signed(study):
    revision = Study.objects.get(pk=study["study_id"]).revision
    sign(**study, revision=revision, interpretation="A simulated night.", conclusion="apnea")

with scratch_folder() as folder:
    write_edf(simulate_night(hours=0.27, fs=100.0), folder / "night.edf")
    ecg = analysed("simulated.edf", (folder / "night.edf").read_bytes())
add_edit(**ecg, kind="lights-off", first_minute=2)
rr_ms = np.diff(simulate_night(hours=4.2, fs=1.0).beats_s) * 1000
beats = analysed("simulated.txt", "".join(f"{value:.0f}\\n" for value in rr_ms).encode())
undo_edit(**beats, edit_id=add_edit(**beats, kind="normal", first_minute=0, last_minute=99).pk)
signed(beats)
start_amendment(**beats, reason="To keep an amendment.")
add_edit(**beats, kind="excluded", first_minute=50, last_minute=52)
signed(beats)
analysed("simulated-failure.txt", b"No recording.")
"""

if __name__ == "__main__":
    release = Path(__file__).parent / __version__
    release.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        environment = clean_environment(APNEA_DATA_DIR=folder, APNEA_SECRET_KEY="0" * 32)
        run(["apnea-web", "manage", "migrate"], environment)
        in_django(_FILL, environment)
        run(["apnea-web", "backup", release / "backup.zip"], environment)
        shutil.make_archive(str(release / "data-folder"), "zip", folder)
        (release / "expected.json").write_text(json.dumps(open_all(environment), indent=1) + "\n")
