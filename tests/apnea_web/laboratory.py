"""Studies with a laboratory's AHI, made without the chain."""

from datetime import date

from apnea_web.patients.models import Patient
from apnea_web.references.services import attach_reference
from apnea_web.studies.models import Analysis, Status, Study, StudyFile
from apnea_web.studies.outcome import refresh_outcome
from tests.analysis.scoring.nights import minutes, night


class Laboratory:
    def __init__(self, provenance, actor):
        self.provenance = {key: value for key, value in provenance.items() if key != "calibration"}
        self.actor = actor

    def person(self, **fields):
        number = Patient.objects.count() + 1
        usual = {"family_name": f"Testpatient {number}", "birth_date": date(1960, 5, 17)}
        return Patient.objects.create(record_number=f"L-{number:03}", **usual | fields)

    def result(self, estimate, signals=("beats",), model=None, **options):
        """Under 4 it is normal, and from 10 apnea."""
        own = {
            "model": self.provenance["model"] | (model or {}),
            "labelled_from": "+".join(signals),
        }
        rows = minutes(240, (estimate + 5) / 100)
        return night(rows, provenance=self.provenance | own, signals_used=signals, **options)

    def add(self, ahi, estimate, *, patient=None, file="night.edf", study=None, **options):
        made = Study.objects.create(
            patient=patient or self.person(), created_by=self.actor, **study or {}
        )
        StudyFile.objects.create(study=made, name=file, size_bytes=0)
        made.current_analysis = made.latest_analysis = Analysis.objects.create(
            study=made,
            requested_by=self.actor,
            status=Status.DONE,
            result=self.result(estimate, **options).to_dict(),
        )
        made.save()
        refresh_outcome(made)
        attach_reference(study=made, actor=self.actor, ahi=ahi)
        return made
