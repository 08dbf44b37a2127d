"""Taking in a night, and asking for its analysis."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.core.files import File
from django.db import IntegrityError, transaction
from django.utils.crypto import salted_hmac

from analysis.method_table import MethodError
from analysis.models import available_models
from analysis.recording.checksum import combined_checksum
from analysis.settings import METHOD_TABLES
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patients.models import Patient
from apnea_web.studies.default_model import default_model
from apnea_web.studies.files import check_upload, describe_file, store_files
from apnea_web.studies.jobs import announce
from apnea_web.studies.models import Analysis, Study, StudyFile
from apnea_web.studies.outcome import lock_for_change
from apnea_web.studies.reservations import redeem, reserved
from apnea_web.studies.stored_models import store_model

#: ``channel``, ``rate`` in Hz, ``spo2_column``, ``model``, and the keys of ``METHOD_TABLES``.
Options = Mapping[str, Any]
# No key from the API can begin so, since a header is Latin-1.
_SEALED = "…"


def create_study(
    *,
    patient: Patient,
    files: Sequence[File],
    actor: User,
    options: Options | None = None,
    details: Mapping[str, Any] | None = None,
    is_simulated: bool = False,
    idempotency_key: str = "",
    on_created: Callable[[Study], None] = lambda study: None,
) -> Study:
    """Stores the files and queues the analysis. Either all of it is kept, or none.

    ``details`` are cleaned fields of ``DetailsForm``. ``on_created`` runs inside the transaction,
    and can undo it all by raising.
    """
    if patient.is_simulated != is_simulated:
        raise Refused("The simulated patient holds only example nights. Choose a real patient.")
    check_upload([file.name or "" for file in files], sum(file.size for file in files))
    chosen = check_options(options or {})
    study = Study(patient=patient, created_by=actor, is_simulated=is_simulated, **(details or {}))
    rows = [describe_file(study, file) for file in files]
    study.sha256 = combined_checksum(row.sha256 for row in rows)
    study.idempotency_key = idempotency_key
    if first := _first_try(study):
        return first
    try:
        with reserved(study):
            store_files(study, rows, files)
            with transaction.atomic():
                redeem(study)
                study.save()
                on_created(study)
                StudyFile.objects.bulk_create(rows)
                audit.record(actor, audit.Action.CREATED, study, "Uploaded")
                _queue(study, actor, chosen)
    except IntegrityError:
        # The first try was still under way.
        if first := _first_try(study):
            return first
        raise
    return study


def sealed_key(key: str) -> str:
    """An idempotency key in a form that says nothing, and that a repeat still finds."""
    if not key or key.startswith(_SEALED):
        return key
    return _SEALED + salted_hmac("studies.idempotency", key, algorithm="sha256").hexdigest()


def _first_try(study: Study) -> Study | None:
    """The study that an earlier request with this one's key has made."""
    if not study.idempotency_key:
        return None
    own = Study.objects.filter(created_by=study.created_by).exclude(idempotency_key="")
    first = own.filter(
        idempotency_key__in=(study.idempotency_key, sealed_key(study.idempotency_key))
    ).first()
    if first and (first.sha256, first.patient_id) != (study.sha256, study.patient_id):
        raise Refused(
            "This Idempotency-Key was used for another recording or patient. Give each night a "
            "key of its own."
        )
    return first


@transaction.atomic
def analyse_again(*, study_id: UUID, actor: User, options: Options | None = None) -> Analysis:
    """Adds an analysis. Without ``options`` it is a retry, with those of the last one."""
    study = lock_for_change(study_id)
    if study.is_pending:
        raise Refused("This study is being analysed. Wait for that to finish.")
    last = study.latest_analysis.options if study.latest_analysis else {}
    # The rate is a fact of the file, and holds until another is given. So is a table's column.
    # The channels beside a list of intervals are an oximeter's, at 1 Hz.
    has_leads = any(channel["fs"] > 1 for channel in study.header.get("channels", ()))
    facts = ("rate", "spo2_column", *(() if has_leads else ("channel",)))
    if options is None:
        options = last
    else:
        options = {**options, **{key: options.get(key) or last.get(key) for key in facts}}
    audit.record(actor, audit.Action.CHANGED, study, "Analysed again")
    return _queue(study, actor, check_options(options))


def check_options(options: Options) -> dict[str, Any]:
    """The options that were really chosen. A model is taken by name only, never by path."""
    chosen = {key: value for key, value in options.items() if value}
    for key, value in chosen.items():
        if key == "model":
            names = [card.name for card in available_models()]
            if value not in names:
                raise Refused(f"There is no model {value!r}. Choose one of: {', '.join(names)}.")
        elif key == "rate":
            chosen[key] = float(value)
        elif key not in ("channel", "spo2_column"):
            try:
                METHOD_TABLES[key].check(value)
            except MethodError as error:
                raise Refused(str(error)) from error
    return chosen


def _queue(study: Study, actor: User, options: Options) -> Analysis:
    default = None if "model" in options else default_model()
    analysis = Analysis.objects.create(
        study=study,
        requested_by=actor,
        options=options,
        model_storage_name=default.storage_name if default else store_model(options["model"]),
        default_model_name=default.name if default else "",
    )
    study.latest_analysis = analysis
    study.save(update_fields=["latest_analysis"])
    transaction.on_commit(lambda: announce(analysis.pk), robust=True)
    return analysis
