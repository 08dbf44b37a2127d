"""What a worker does with a job."""

import logging
import traceback
from pathlib import Path
from typing import Any

from celery.exceptions import SoftTimeLimitExceeded
from django.db import Error as DatabaseError
from django.db import transaction
from django.utils import timezone

from analysis.method_table import MethodError
from analysis.pipeline import analyze
from analysis.recording import RecordingError, read_header, read_recording
from analysis.respiration.coupling import coupling_spectrogram
from analysis.scoring import Result, with_calibration
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.storage import (
    FULL_DISK_MESSAGE,
    MISSING_FILE_MESSAGE,
    MissingFile,
    delete_tree,
    is_full_disk,
    is_outage,
)
from apnea_web.studies import jobs
from apnea_web.studies.attempts import delete_unkept_signals, signals_prefix
from apnea_web.studies.excerpt import Excerpt
from apnea_web.studies.files import local_folder
from apnea_web.studies.header import header_to_json
from apnea_web.studies.models import Analysis, Stage, Status, Study
from apnea_web.studies.outcome import refresh_outcome
from apnea_web.studies.signal_store import write_signals
from apnea_web.studies.stored_models import read_stored_model

logger = logging.getLogger(__name__)


def run_analysis(analysis_id: int) -> None:
    """Safe to call twice, or from two workers at once: one call does the work."""
    analysis = jobs.claim(analysis_id)
    if analysis is None:
        return
    prefix = signals_prefix(analysis, analysis.attempt)
    try:
        clinic = Clinic.current()
        with jobs.lease_renewed(analysis), timezone.override(clinic.zone):
            delete_unkept_signals(analysis, analysis.attempt - 1)
            with local_folder(analysis.study) as folder:
                result, checksums = _analyse(analysis, clinic, folder, prefix)
            kept = _keep(analysis, result, prefix, checksums)
    except Exception as error:
        # Lets go of the night's arrays: after a MemoryError, the failure must still be recorded.
        traceback.clear_frames(error.__traceback__)
        if is_outage(error):
            # The commit may have gone through. If not, the lease runs out and the job is repeated.
            logger.exception("Analysis %s lost the database or the storage.", analysis.pk)
            return
        if _is_erased(analysis):
            delete_tree(analysis.study.storage_prefix)
            return
        # Files first: on a full disk, that makes the room to record the failure.
        try:
            delete_tree(prefix)
        finally:
            jobs.fail(jobs.held(analysis), _explain(error, analysis))
    else:
        if not kept:
            delete_tree(analysis.study.storage_prefix if _is_erased(analysis) else prefix)


def _is_erased(analysis: Analysis) -> bool:
    try:
        return not Study.objects.filter(pk=analysis.study_id).exists()
    except DatabaseError:
        # On a full disk, the caller has yet to make room.
        return False


def _analyse(
    analysis: Analysis, clinic: Clinic, folder: Path, prefix: str
) -> tuple[Result, dict[str, str]]:
    """The result, and the checksums of the signals that were stored for it."""

    def report_stage(stage: str) -> None:
        jobs.held(analysis).update(stage=stage, heartbeat_at=timezone.now())

    options: dict[str, Any] = dict(analysis.options)
    given = (options.pop("channel", None), options.pop("rate", None), clinic.zone)
    spo2_column = options.pop("spo2_column", None)
    # Kept even if the analysis fails, so that another channel can be chosen.
    header = read_header(folder, *given, spo2_column=spo2_column)
    Study.objects.filter(pk=analysis.study_id).update(
        header=header_to_json(header),
        recorded_on=analysis.study.corrected_date or header.start_date,
        is_simulated=analysis.study.is_simulated or header.is_simulated,
    )
    recording = read_recording(folder, *given, spo2_column=spo2_column)
    if analysis.model_storage_name:
        name = options.get("model", analysis.default_model_name)
        options["model"] = read_stored_model(analysis.model_storage_name, name)
    result = analyze(recording, on_stage=report_stage, **options)
    result = with_calibration(result, clinic.calibration)

    report_stage(Stage.SAVING)
    if result.traces is None:
        raise ValueError("The analysis returned no signals.")
    checksums = write_signals(
        prefix,
        Excerpt.of_night(recording, result),
        coupling_spectrogram(result.traces.beats_s, result.traces.respiration),
        result.duration_s,
    )
    return result, checksums


@transaction.atomic
def _keep(analysis: Analysis, result: Result, prefix: str, checksums: dict[str, str]) -> bool:
    """False if the job was given to another worker, or its patient erased, meanwhile."""
    study = Study.objects.select_for_update().filter(pk=analysis.study_id).first()
    if study is None or not jobs.held(analysis).update(
        status=Status.DONE,
        stage="",
        result=result.to_dict(),
        signals_prefix=prefix,
        signals_checksums=checksums,
        finished_at=timezone.now(),
    ):
        return False
    study.current_analysis_id = analysis.pk
    study.save(update_fields=["current_analysis"])
    refresh_outcome(study)
    return True


def _explain(error: Exception, analysis: Analysis) -> str:
    if isinstance(error, RecordingError | MethodError | Refused):
        return str(error)
    logger.error("Analysis %s failed.", analysis.pk, exc_info=error)
    if is_full_disk(error):
        return FULL_DISK_MESSAGE
    if isinstance(error, MissingFile):
        return MISSING_FILE_MESSAGE
    if isinstance(error, MemoryError):
        return (
            "The server ran out of memory while analysing this recording. The recording is kept. "
            "Try again when no other night is being analysed, or export one night alone."
        )
    if isinstance(error, SoftTimeLimitExceeded):
        return "The analysis took too long and was stopped. Try again with the default methods."
    return (
        "The analysis stopped on an unexpected error. The recording is kept. Try again, and if "
        f"it fails again, ask your administrator to look for analysis {analysis.pk} in the log."
    )
