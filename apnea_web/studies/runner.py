"""What a worker does with a job."""

import logging
from pathlib import Path
from typing import Any

from celery.exceptions import SoftTimeLimitExceeded
from django.core.files.storage import default_storage
from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from analysis.method_table import MethodError
from analysis.models.model_file import parse_model
from analysis.pipeline import analyze
from analysis.recording import RecordingError, read_header, read_recording
from analysis.respiration.coupling import coupling_spectrogram
from analysis.scoring import Result
from apnea_web.errors import Refused
from apnea_web.storage import FULL_DISK_MESSAGE, delete_tree, is_full_disk
from apnea_web.studies import jobs
from apnea_web.studies.excerpt import Excerpt
from apnea_web.studies.files import local_folder
from apnea_web.studies.header import header_to_json
from apnea_web.studies.models import Analysis, Stage, Status, Study
from apnea_web.studies.outcome import refresh_outcome
from apnea_web.studies.signal_store import write_signals

logger = logging.getLogger(__name__)


def run_analysis(analysis_id: int) -> None:
    """Safe to call twice, or from two workers at once: one call does the work."""
    analysis = jobs.claim(analysis_id)
    if analysis is None:
        return
    prefix = _signals_prefix(analysis, analysis.attempt)
    try:
        if analysis.attempt > 1:
            delete_tree(_signals_prefix(analysis, analysis.attempt - 1))
        with jobs.lease_renewed(analysis), local_folder(analysis.study) as folder:
            result = _analyse(analysis, folder, prefix)
        kept = _keep(analysis, result, prefix)
    except Exception as error:
        if isinstance(error, OperationalError | InterfaceError) and not is_full_disk(error):
            # The commit may have gone through. If not, the lease runs out and the job is repeated.
            logger.exception("Analysis %s lost the database.", analysis.pk)
            return
        # Files first: on a full disk, that makes the room to record the failure.
        try:
            delete_tree(prefix)
        finally:
            jobs.fail(jobs.held(analysis), _explain(error, analysis))
    else:
        if not kept:
            delete_tree(prefix)


def _signals_prefix(analysis: Analysis, attempt: int) -> str:
    return f"{analysis.study.storage_prefix}/signals/{analysis.pk}-{attempt}"


def _analyse(analysis: Analysis, folder: Path, prefix: str) -> Result:
    def report_stage(stage: str) -> None:
        jobs.held(analysis).update(stage=stage, heartbeat_at=timezone.now())

    options: dict[str, Any] = dict(analysis.options)
    channel = options.pop("channel", None)
    # Kept even if the analysis fails, so that another channel can be chosen.
    header = read_header(folder, channel)
    Study.objects.filter(pk=analysis.study_id).update(
        header=header_to_json(header),
        recorded_on=header.start_date,
        is_simulated=analysis.study.is_simulated or header.is_simulated,
    )
    recording = read_recording(folder, channel)
    if analysis.model_storage_name:
        with default_storage.open(analysis.model_storage_name) as stored:
            options["model"] = parse_model(stored.read(), options["model"])
    result = analyze(recording, on_stage=report_stage, **options)

    report_stage(Stage.SAVING)
    if result.traces is None:
        raise ValueError("The analysis returned no signals.")
    write_signals(
        prefix,
        Excerpt.of_night(recording, result),
        coupling_spectrogram(result.traces.beats_s, result.traces.respiration),
        result.duration_s,
    )
    return result


@transaction.atomic
def _keep(analysis: Analysis, result: Result, prefix: str) -> bool:
    """False if the job was given to another worker, or its patient erased, meanwhile."""
    study = Study.objects.select_for_update().filter(pk=analysis.study_id).first()
    if study is None or not jobs.held(analysis).update(
        status=Status.DONE,
        stage="",
        result=result.to_dict(),
        signals_prefix=prefix,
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
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try again, or upload a shorter recording."
    if isinstance(error, SoftTimeLimitExceeded):
        return "The analysis took too long and was stopped. Try again with the default methods."
    return (
        "The analysis stopped on an unexpected error. The recording is kept. Try again, and if "
        f"it fails again, ask your administrator to look for analysis {analysis.pk} in the log."
    )
