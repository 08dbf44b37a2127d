"""The simulated night for trying the product without a recording."""

from datetime import datetime, time, timedelta

from django.core.files import File
from django.utils import timezone

from apnea_web.accounts.models import User
from apnea_web.patients.services import simulated_patient
from apnea_web.scratch import scratch_folder
from apnea_web.studies.models import Study
from apnea_web.studies.services import create_study

BEDTIME = time(22, 45)


def create_example_study(*, actor: User) -> Study:
    """Written as an EDF file and queued like any upload, so that it takes the real chain."""
    # Here, so that only this page waits for SciPy.
    from analysis.simulation import simulate_night, write_edf

    last_night = datetime.combine(timezone.localdate() - timedelta(days=1), BEDTIME)
    with scratch_folder() as folder:
        path = folder / "simulated-night.edf"
        write_edf(simulate_night(), path, start=last_night)
        with File(path.open("rb"), name=path.name) as file:
            return create_study(
                patient=simulated_patient(), files=[file], actor=actor, is_simulated=True
            )
