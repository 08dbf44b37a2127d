"""A small clinic of simulated nights, with one of each thing that this release can store.

``make.py`` runs ``fill`` in a new installation's shell.
"""

import shutil
from datetime import date, time

import numpy as np
from django.core.files.base import ContentFile

from analysis.models import SHIPPED_FOLDER, models_folder
from analysis.simulation import simulate_night, write_edf
from analysis.simulation.scoring_file import write_scoring
from apnea_web.accounts.models import SecondFactor, User
from apnea_web.accounts.services import update_clinic
from apnea_web.accounts.tokens import create_token
from apnea_web.patient_studies import workflow
from apnea_web.patients.services import create_patient
from apnea_web.references.services import attach_reference
from apnea_web.reports.services import sign, start_amendment
from apnea_web.review.services import add_edit, set_start, undo_edit
from apnea_web.scratch import scratch_folder
from apnea_web.studies.models import Study
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import create_study


def fill():
    models_folder().mkdir()
    shutil.copy(SHIPPED_FOLDER / "rr-edr.npz", models_folder() / "clinic.npz")
    actor = User.objects.create_user("physician", password="simulated clinic", role="physician")
    create_token(actor=None, user=actor, name="Simulated")
    SecondFactor.objects.create(
        user=User.objects.create_user("technician"), secret="A" * 32, last_step=0
    )
    update_clinic(actor=actor, name="Simulated", time_zone="Europe/Dublin", phrases="Simulated.")
    patient = create_patient(
        actor=actor,
        record_number="SIM-1",
        family_name="Simulated",
        given_name="Night",
        birth_date=date(1970, 1, 1),
        sex="female",
        conditions=["heart-failure"],
    )

    def analysed(name, content, **more):
        study = create_study(
            patient=patient, files=[ContentFile(content, name)], actor=actor, **more
        )
        run_analysis(study.latest_analysis_id)
        return {"study_id": study.pk, "actor": actor}

    def row(study):
        return Study.objects.get(pk=study["study_id"])

    def signed(study):
        words = {"interpretation": "A simulated night.", "conclusion": "apnea"}
        keys = [alert.key for alert in row(study).verdict.alerts]
        sign(**study, **words, revision=row(study).revision, is_confirmed=True, acknowledged=keys)

    night = simulate_night(hours=0.27, fs=100.0)
    with scratch_folder() as folder:
        write_edf(night, folder / "night.edf")
        write_scoring(night, folder / "scoring.csv")
        ecg = analysed("simulated.edf", (folder / "night.edf").read_bytes(), idempotency_key="1")
        scoring = ContentFile((folder / "scoring.csv").read_bytes(), "simulated.csv")
    attach_reference(study=row(ecg), actor=actor, files=[scoring], ahi=20)
    add_edit(**ecg, kind="lights-off", first_minute=2)
    workflow.mark_ready(**ecg, note="A simulated note.")

    rr_ms = np.diff(simulate_night(hours=4.2, fs=1.0).beats_s) * 1000
    details = {"indication": "Simulated", "referrer": "Simulated", "bmi": 31, "epworth": 12}
    beats = analysed(
        "simulated.txt", "".join(f"{ms:.0f}\n" for ms in rr_ms).encode(), details=details
    )
    set_start(**beats, start_date=date(2026, 1, 5), start_time=time(23))
    undo_edit(**beats, edit_id=add_edit(**beats, kind="normal", first_minute=0, last_minute=99).pk)
    signed(beats)
    start_amendment(**beats, reason="To keep an amendment.")
    add_edit(**beats, kind="excluded", first_minute=50, last_minute=52)
    signed(beats)

    analysed("simulated-failure.txt", b"No recording.")
    workflow.void_study(**analysed("simulated-mistake.txt", b"None either."), reason="Simulated.")
