import uuid
from dataclasses import replace
from datetime import date
from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from apnea_web.patients.models import Patient
from apnea_web.studies.verdict import Resolved, Verdict, is_possible_date
from apnea_web.studies.verdict.alerts import with_resolutions
from apnea_web.studies.verdict.other_nights import OPPOSITES, PatientNight, disagreement

#: For ``Study.change``.
NOT_READY: dict[str, Any] = {"ready_at": None, "ready_by": None, "ready_note": ""}
NOT_BEING_AMENDED: dict[str, Any] = {
    "amended_report": None,
    "amendment_reason": "",
    "before_amendment": {},
}


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Stage(models.TextChoices):
    """In the order in which an analysis passes them."""

    READING = "reading", "Reading the recording"
    CLEANING = "cleaning", "Removing hum and wander"
    BEATS = "beats", "Finding the beats"
    RESPIRATION = "respiration", "Deriving respiration"
    LABELLING = "labelling", "Labelling each minute"
    SCORING = "scoring", "Scoring the night"
    SAVING = "saving", "Saving the result"


class Decision(models.TextChoices):
    APNEA = "apnea"
    NORMAL = "normal"
    INCONCLUSIVE = "inconclusive"


class Study(models.Model):
    """One uploaded night."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="studies")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    #: Of the files' contents, whatever their names and order; see ``combined_checksum``.
    sha256 = models.CharField(max_length=64, db_index=True)
    is_simulated = models.BooleanField(default=False)
    #: Given by a program with its upload, so that a retry makes no second study.
    idempotency_key = models.CharField(max_length=255, blank=True)

    # Why the night was recorded, and what the referral says. All are optional.
    indication = models.CharField(max_length=500, blank=True)
    referrer = models.CharField(max_length=200, blank=True)
    bmi = models.FloatField(
        "BMI", null=True, blank=True, validators=[MinValueValidator(10), MaxValueValidator(100)]
    )
    epworth = models.PositiveSmallIntegerField(
        "Epworth score", null=True, blank=True, validators=[MaxValueValidator(24)]
    )
    on_treatment = models.BooleanField("recorded on treatment", default=False)

    #: What the file says of itself, once a worker has read it; see ``header.py``.
    header = models.JSONField(default=dict)
    #: The corrected date, else the file's.
    recorded_on = models.DateField(null=True)
    # Set by a reviewer where the device's clock was wrong, or the file has none.
    corrected_date = models.DateField(null=True, blank=True)
    corrected_start = models.TimeField(null=True, blank=True)

    #: The newest job, whose status is the study's.
    latest_analysis = models.ForeignKey("Analysis", models.SET_NULL, null=True, related_name="+")
    #: The newest job that succeeded, so that a failed re-analysis hides nothing.
    current_analysis = models.ForeignKey("Analysis", models.SET_NULL, null=True, related_name="+")

    # Kept by ``outcome.refresh_outcome``. Show ``verdict``; the next four are to sort and filter.
    stored_verdict = models.JSONField(default=dict)
    conclusion = models.CharField(max_length=20, choices=Decision, blank=True)
    decision = models.CharField(max_length=20, choices=Decision, blank=True)
    ahi = models.FloatField(null=True)
    #: Whether it has an urgent alert that nobody has resolved or signed for.
    is_urgent = models.BooleanField(default=False)
    #: What the reviewers changed, in a few words.
    corrections = models.CharField(max_length=255, blank=True)
    #: The rules that the stored verdict follows. On a mismatch it is made anew before any use.
    rules_version = models.CharField(max_length=40, blank=True, db_index=True)
    #: Grows with every change to the result, so that nobody signs what they have not seen.
    revision = models.PositiveIntegerField(default=0)

    # Handed to the physician. Signing clears these.
    ready_at = models.DateTimeField(null=True, db_index=True)
    ready_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    ready_note = models.TextField(blank=True)

    # A voided study is kept, but concludes nothing and is frozen.
    voided_at = models.DateTimeField(null=True)
    voided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    void_reason = models.TextField(blank=True)

    #: Set while a signed report stands, and the study is frozen. An amendment clears it.
    signed_report = models.ForeignKey(
        "reports.Report", models.SET_NULL, null=True, related_name="+"
    )
    #: Why a signed study was reopened, until it is signed again.
    amendment_reason = models.TextField(blank=True)
    #: The report that still stands while the study is reopened.
    amended_report = models.ForeignKey(
        "reports.Report", models.SET_NULL, null=True, related_name="+"
    )
    #: What cancelling the amendment brings back; see ``reports/amending.py``.
    before_amendment = models.JSONField(default=dict)

    class Meta:
        verbose_name_plural = "studies"
        indexes = [models.Index(fields=["conclusion", "created_at"], name="study_by_conclusion")]
        constraints = [
            models.UniqueConstraint(
                fields=["created_by", "idempotency_key"],
                condition=~models.Q(idempotency_key=""),
                name="one_study_a_key",
            )
        ]

    def __str__(self) -> str:
        return f"Study {self.pk}"

    def change(self, **values: Any) -> None:
        """Sets these fields, and saves no others."""
        for name, value in values.items():
            setattr(self, name, value)
        self.save(update_fields=list(values))

    @property
    def storage_prefix(self) -> str:
        """Every stored file of the study lies below this."""
        return f"studies/{self.pk}"

    @property
    def status(self) -> str:
        return self.latest_analysis.status if self.latest_analysis else Status.QUEUED

    @property
    def is_pending(self) -> bool:
        return self.status in (Status.QUEUED, Status.RUNNING)

    @property
    def signals_prefix(self) -> str:
        return self.current_analysis.signals_prefix if self.current_analysis else ""

    @property
    def is_signed(self) -> bool:
        return self.signed_report_id is not None

    @property
    def is_voided(self) -> bool:
        return self.voided_at is not None

    @property
    def is_ready(self) -> bool:
        return self.ready_at is not None and not self.is_signed and not self.is_voided

    @property
    def standing_report(self) -> Any:
        """The last signed ``Report``, if any, also while it is being amended."""
        return self.signed_report or self.amended_report

    @property
    def own_verdict(self) -> Verdict:
        """From this row alone, and so without the alert on another night."""
        if self.is_voided:
            return Verdict(headline="Voided")
        return Verdict.from_stored(self.stored_verdict)

    @property
    def verdict(self) -> Verdict:
        return self.beside_other_nights(self.own_verdict)

    def beside_other_nights(self, verdict: Verdict) -> Verdict:
        """Compared when it is read, so that a change to one study need not lock the others."""
        opposite = OPPOSITES.get(verdict.conclusion)
        # A list has asked the database beforehand, to spare most rows their own queries.
        may_disagree = getattr(self, "has_differing_night", True)
        if opposite is None or not may_disagree or self.patient.is_simulated:
            return verdict
        others = [each.as_night for each in self.other_studies if each.conclusion == opposite]
        if not others:
            return verdict
        alerts = list(disagreement(replace(self.as_night, verdict=verdict), others))
        return verdict.with_alerts(with_resolutions(alerts, self.resolved)) if alerts else verdict

    @property
    def other_studies(self) -> list["Study"]:
        """The patient's that conclude something. Simulated and real ones are kept apart."""
        return [
            each
            for each in self.patient.studies.all()
            if each.pk != self.pk and each.conclusion and each.is_simulated == self.is_simulated
        ]

    @property
    def as_night(self) -> PatientNight:
        day = self.plausible_date
        return PatientNight(
            study_id=str(self.pk),
            verdict=self.own_verdict,
            day=day,
            is_dated=day == self.recorded_on,
        )

    @property
    def resolved(self) -> dict[str, Resolved]:
        """The resolutions in force, by the key of their alert."""
        return {
            row.alert_key: Resolved(row.author_name, row.reason)
            for row in self.resolutions.all()
            if row.undone_at is None
        }

    @property
    def plausible_date(self) -> date:
        """The night's date, or the upload's where that is unknown or cannot be right."""
        received_on, born = timezone.localdate(self.created_at), self.patient.birth_date
        is_possible = is_possible_date(self.night_date, born=born, received_on=received_on)
        return self.night_date if is_possible else received_on

    @property
    def night_date(self) -> date:
        """The recording's date, or the upload's where the file has none."""
        return self.recorded_on or timezone.localdate(self.created_at)


class StudyFile(models.Model):
    """An uploaded file, kept byte for byte."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="files")
    #: As uploaded, without folders. It can name the patient.
    name = models.CharField(max_length=255)
    storage_name = models.CharField(max_length=255)
    size_bytes = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"File {self.pk}"


class Analysis(models.Model):
    """One run of the chain on a study: the job, then its automatic result."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="analyses")
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    #: ``channel``, ``model`` and the keys of ``analysis.settings.METHOD_TABLES``, where chosen.
    options = models.JSONField(default=dict)
    #: A copy of the chosen model, if it is an installed one, for workers on other hosts.
    model_storage_name = models.CharField(max_length=255, blank=True)
    #: The clinic's default when the analysis was asked for, if ``options`` name no model.
    default_model_name = models.CharField(max_length=255, blank=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    stage = models.CharField(max_length=20, choices=Stage, blank=True)
    #: Counts claims, and so names the one worker that may still write to this row.
    attempt = models.PositiveSmallIntegerField(default=0)
    #: While queued, when the broker was last told; while running, the last sign of life.
    heartbeat_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    error = models.TextField(blank=True)
    #: ``Result.to_dict()``. Large: defer it in lists.
    result = models.JSONField(null=True)
    #: Where the signals for the viewer are stored; see ``signal_store.py``.
    signals_prefix = models.CharField(max_length=255, blank=True)
    #: SHA-256 by file name below ``signals_prefix``. Empty in rows from release 0.1.0.
    signals_checksums = models.JSONField(default=dict)

    class Meta:
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"Analysis {self.pk}"


class Edit(models.Model):
    """A reviewer's correction. Rows are only added, and apply in order; undoing marks a row."""

    class Kind(models.TextChoices):
        APNEA = "apnea", "Relabelled as apnea"
        NORMAL = "normal", "Relabelled as normal"
        EXCLUDED = "excluded", "Excluded"
        LIGHTS_OFF = "lights-off", "Lights off"
        LIGHTS_ON = "lights-on", "Lights on"
        SPO2_EXCLUDED = "spo2-excluded", "SpO2 excluded"
        DISMISSED = "dismissed", "Event dismissed"

    study = models.ForeignKey(Study, models.CASCADE, related_name="edits")
    kind = models.CharField(max_length=20, choices=Kind)
    #: Counted from 0 at the recording's start, both included. Equal for the lights.
    first_minute = models.PositiveIntegerField()
    last_minute = models.PositiveIntegerField()
    # Which of the result's events is dismissed. The minutes are then those that it lies in.
    event_kind = models.CharField(max_length=20, blank=True)
    event_start_s = models.FloatField(null=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Edit {self.pk}"

    @property
    def minutes(self) -> range:
        return range(self.first_minute, self.last_minute + 1)

    @property
    def is_lights(self) -> bool:
        return self.kind in (self.Kind.LIGHTS_OFF, self.Kind.LIGHTS_ON)


class Resolution(models.Model):
    """A reviewer's word that an alert is settled. Rows are only added; undoing marks a row."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="resolutions")
    #: ``Alert.key``: an alert that comes to say something else is open again.
    alert_key = models.CharField(max_length=16)
    reason = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    #: As the report prints it.
    author_name = models.CharField(max_length=320)
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Resolution {self.pk}"


class Reservation(models.Model):
    """A study's place in the storage while it has no row: not yet, or no longer.

    See ``reservations.py``.
    """

    study_id = models.UUIDField(primary_key=True)
    #: Whose night is being stored. None once the files are to go.
    patient = models.ForeignKey(Patient, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Reservation {self.pk}"

    @property
    def storage_prefix(self) -> str:
        return Study(pk=self.study_id).storage_prefix


class ModelChoice(models.Model):
    """A change of the clinic's default model. The newest counts; see ``default_model.py``."""

    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    #: A copy of its file. Empty for the shipped model.
    storage_name = models.CharField(max_length=255, blank=True)
    #: None on the command line.
    chosen_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    chosen_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Model choice {self.pk}"
