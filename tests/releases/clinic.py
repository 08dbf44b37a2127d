"""A small clinic of simulated nights, with one of each thing that this release can store.

``make.py`` runs ``fill`` in a new installation's shell.
"""

import io
import shutil
from dataclasses import replace
from datetime import date, time

import numpy as np
import segno
from django.core.files.base import ContentFile

from analysis.models import SHIPPED_FOLDER, load_model, models_folder, save_model
from analysis.simulation import simulate_night, write_edf
from analysis.simulation.scoring_file import write_scoring
from apnea_web.accounts.models import SecondFactor, User
from apnea_web.accounts.services import update_clinic
from apnea_web.accounts.tokens import create_token
from apnea_web.patient_studies import workflow
from apnea_web.patient_studies.services import correct_patient, move_study
from apnea_web.patients.services import create_patient
from apnea_web.references.answering import answer_names
from apnea_web.references.services import attach_reference
from apnea_web.reports.services import sign, start_amendment
from apnea_web.review.services import add_edit, dismiss_event, set_start, undo_edit
from apnea_web.scratch import scratch_folder
from apnea_web.studies.default_model import make_default
from apnea_web.studies.models import Study
from apnea_web.studies.resolutions import resolve_alert
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import create_study


def _install_small_network():
    """One member of the shipped model, which keeps the folder small."""
    model = load_model("default")
    settings = model.card.settings | {"members": model.card.settings["members"][:1]}
    arrays = {name: values for name, values in model.arrays.items() if name.startswith("0.")}
    small = replace(model, card=replace(model.card, settings=settings), arrays=arrays)
    save_model(small, models_folder() / "small.npz")


def _logo():
    picture = io.BytesIO()
    segno.make("Simulated").save(picture, kind="png", scale=4)
    return picture.getvalue()


def _first_fall_s(study):
    events = study.current_analysis.result["events"]
    return next(event["start_s"] for event in events if event["kind"] == "desaturation")


def fill():
    models_folder().mkdir()
    shutil.copy(SHIPPED_FOLDER / "rr-edr.npz", models_folder() / "clinic.npz")
    _install_small_network()
    actor = User.objects.create_user(
        "physician", password="simulated clinic", role="physician", credentials="Simulated"
    )
    create_token(actor=None, user=actor, name="Simulated")
    SecondFactor.objects.create(
        user=User.objects.create_user("technician"), secret="A" * 32, last_step=0
    )
    update_clinic(actor=actor, name="Simulated", time_zone="Europe/Dublin", phrases="Simulated.")
    update_clinic(actor=actor, address="Simulated", new_logo=_logo())
    person = {
        "family_name": "Simulated",
        "given_name": "Night",
        "birth_date": date(1970, 1, 1),
        "sex": "female",
    }
    patient = create_patient(
        actor=actor, record_number="SIM-1", conditions=["heart-failure"], **person
    )

    def analysed(name, content, beside=(), **more):
        files = [ContentFile(content, name), *beside]
        study = create_study(patient=patient, files=files, actor=actor, **more)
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
        events = (folder / "scoring.csv").read_bytes() + b"Event B,30,15\n"
    scoring = ContentFile(events, "simulated.csv")
    attach_reference(study=row(ecg), actor=actor, files=[scoring], ahi=20)
    answer_names(actor=actor, meanings={"Event B": "hypopnea"})
    add_edit(**ecg, kind="lights-off", first_minute=2)
    add_edit(**ecg, kind="spo2-excluded", first_minute=3, last_minute=4)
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

    start_amendment(**beats, reason="To keep an open amendment.")

    make_default(actor=None, name="small")
    readings = simulate_night(hours=2.2, fs=1.0).spo2[::4]
    rows = [
        f"{4 * n // 3600:02}:{4 * n // 60 % 60:02}:{4 * n % 60:02},{percent:.0f},{60 + n % 5}\n"
        for n, percent in enumerate(readings)
    ]
    unknown = ContentFile(bytes(range(256)) * 4, "simulated.bin")
    table = "".join(["Time,SpO2,Pulse Rate\n", *rows]).encode()
    oximeter = analysed("simulated-oximeter.csv", table, beside=[unknown])
    dismiss_event(**oximeter, kind="desaturation", start_s=_first_fall_s(row(oximeter)))
    left_out = next(a for a in row(oximeter).verdict.alerts if a.code == "file-left-out")
    resolve_alert(**oximeter, key=left_out.key, reason="It is simulated.")
    signed(oximeter)
    second = person | {"record_number": "SIM-2", "given_name": "Other"}
    other = create_patient(actor=actor, **second)
    start_amendment(**oximeter, reason="To move it.")
    move_study(**oximeter, patient_id=other.pk)
    signed(oximeter)
    paced = second | {"revision": other.revision, "conditions": ["pacemaker"]}
    correct_patient(actor=actor, patient_id=other.pk, **paced)

    analysed("simulated-failure.txt", b"No recording.")
    workflow.void_study(**analysed("simulated-mistake.txt", b"None either."), reason="Simulated.")
