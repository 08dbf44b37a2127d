"""The fixed cast of the web tests, and their studies."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from django.core.files import File
from django.test import Client

from apnea_web.accounts.models import Role, User
from apnea_web.patients.models import Patient
from tests.apnea_web.cast import PASSWORD


@pytest.fixture(autouse=True)
def _own_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


def _user(role):
    return User.objects.create_user(
        role.value, password=PASSWORD, role=role, first_name="Test", last_name=role.label
    )


@pytest.fixture
def technician(db):
    return _user(Role.TECHNICIAN)


@pytest.fixture
def physician(db):
    return _user(Role.PHYSICIAN)


@pytest.fixture
def administrator(db):
    return _user(Role.ADMINISTRATOR)


@pytest.fixture
def client_of():
    def signed_in(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return signed_in


@pytest.fixture
def patient(db):
    return Patient.objects.create(
        record_number="T-001",
        family_name="Testpatient",
        given_name="Alpha",
        birth_date=date(1960, 5, 17),
        sex=Patient.Sex.MALE,
    )


@pytest.fixture
def upload(patient, technician):
    """Makes a queued study of the files at the given paths."""
    from apnea_web.studies.services import create_study

    def create(*paths, patient=patient, **options):
        files = [File(path.open("rb"), name=path.name) for path in paths]
        try:
            return create_study(patient=patient, files=files, actor=technician, options=options)
        finally:
            for file in files:
                file.close()

    return create


@pytest.fixture
def analysed(upload):
    """Like ``upload``, but the analysis has run."""
    from apnea_web.studies.runner import run_analysis

    def create(*paths, **options):
        study = upload(*paths, **options)
        run_analysis(study.latest_analysis_id)
        study.refresh_from_db()
        return study

    return create


@pytest.fixture
def study(analysed, night_edf):
    """A simulated night with apnea, analysed by the real chain."""
    done = analysed(night_edf)
    assert done.status == "done", done.latest_analysis.error
    return done


@pytest.fixture(scope="session")
def short_list(tmp_path_factory):
    """A file of simulated intervals, and what the real chain makes of it."""
    from analysis import analyze, read_recording
    from analysis.simulation import simulate_night

    path = tmp_path_factory.mktemp("simulated") / "intervals.txt"
    beats_s = simulate_night(hours=0.5, fs=1.0).beats_s
    np.savetxt(path, np.diff(beats_s) * 1000, "%d", header="RR (ms)", comments="")
    return path, analyze(read_recording(path))


@pytest.fixture
def scripted(short_list, analysed, monkeypatch):
    """Makes a study whose minutes are given as to ``nights.night``, whatever the shipped model
    would say. From then on, the command line finds those minutes too."""
    from tests.analysis.scoring.nights import night

    path, real = short_list

    def create(*parts, method="default", start=(None, None), **options):
        source = real.provenance["input"] | {"start_date": start[0], "start_time": start[1]}
        model = real.provenance["model"] | {"method": method}
        provenance = real.provenance | {"input": source, "model": model}
        del provenance["calibration"], provenance["rules"]
        result = replace(night(*parts, provenance=provenance, **options), traces=real.traces)
        for module in ("analysis.pipeline", "apnea_web.studies.runner"):
            monkeypatch.setattr(f"{module}.analyze", lambda *_, **__: result)
        return analysed(path)

    return create


@pytest.fixture
def edit(study, technician):
    """Corrects ``study`` as the technician."""
    from apnea_web.review.services import add_edit

    def add(kind, first, last=None):
        return add_edit(
            study_id=study.pk, actor=technician, kind=kind, first_minute=first, last_minute=last
        )

    return add


@pytest.fixture
def sign(study, physician):
    """Signs ``study`` as it is now."""
    from apnea_web.reports import services

    def signed(interpretation="Cyclic variation all night.", conclusion="apnea"):
        study.refresh_from_db()
        report = services.sign(
            study_id=study.pk,
            actor=physician,
            revision=study.revision,
            interpretation=interpretation,
            conclusion=conclusion,
            is_confirmed=True,
            acknowledged=[alert.key for alert in study.verdict.alerts],
        )
        study.refresh_from_db()
        return report

    return signed
