"""Giving a study a laboratory's scoring or AHI, and taking it away."""

import shutil
import uuid
from collections.abc import Sequence
from datetime import time
from uuid import UUID

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from analysis.datasets.lab_scoring import Scoring
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.references import placing
from apnea_web.references.models import Reference, ReferenceFile
from apnea_web.references.placing import HIGHEST_AHI
from apnea_web.references.rereading import circumstances
from apnea_web.scratch import scratch_folder
from apnea_web.storage import checksum, delete_tree
from apnea_web.studies.files import check_upload, local_copies, plain_name
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import refresh_outcome


def attach_reference(
    *,
    study: Study,
    actor: User,
    files: Sequence[File] = (),
    ahi: float | None = None,
    starts_at: time | None = None,
    from_recording: bool = False,
) -> Reference:
    """Replaces any earlier one. A typed ``ahi`` goes before the scoring's.

    ``starts_at`` is the clock at the scoring's time 0, where that is not the recording's start.
    """
    if ahi is not None and not 0 <= ahi <= HIGHEST_AHI:
        raise Refused(f"An AHI lies from 0 to {HIGHEST_AHI} events an hour.")
    if files and from_recording:
        raise Refused("Choose either a scoring file or the recording's own annotations.")
    reference = Reference(
        study=study,
        created_by=actor,
        ahi=ahi,
        is_ahi_typed=ahi is not None,
        starts_at=starts_at if files else None,
        read_with=circumstances(study),
    )
    rows = [ReferenceFile(name=plain_name(f.name or ""), sha256=checksum(f)) for f in files]
    if files:
        check_upload([row.name for row in rows], sum(file.size for file in files))
        placing.fill(reference, _read_uploaded(study, files, starts_at))
        _check_unused(study, rows)
    elif from_recording:
        with local_copies(list(study.files.order_by("pk"))) as paths:
            placing.fill(reference, placing.read_for(study, paths, None, is_in_recording=True))
    elif ahi is None:
        raise Refused("Choose the scoring's file, or type the laboratory's AHI.")

    prefix = f"{study.storage_prefix}/reference/{uuid.uuid4()}"
    try:
        for index, (row, file) in enumerate(zip(rows, files, strict=True)):
            file.seek(0)
            row.storage_name = default_storage.save(f"{prefix}/{index}", file)
        with transaction.atomic():
            _withdraw(study.pk)
            reference.save()
            for row in rows:
                row.reference = reference
                row.save()
            audit.record(actor, audit.Action.CHANGED, study, f"{reference} attached")
    except Exception:
        delete_tree(prefix)
        raise
    return reference


@transaction.atomic
def remove_reference(*, study_id: UUID, actor: User) -> None:
    study, count = _withdraw(study_id)
    if count:
        audit.record(actor, audit.Action.CHANGED, study, "Reference removed")


def _withdraw(study_id: UUID) -> tuple[Study, int]:
    """A signed study takes a reference too: the laboratory often reports later."""
    study = Study.objects.select_for_update().filter(pk=study_id, voided_at=None).first()
    if study is None:
        raise Refused("This study is voided, and cannot be changed.")
    if not study.is_signed:
        # The report shows the reference, and nobody signs what they have not seen.
        refresh_outcome(study)
    standing = Reference.objects.filter(study=study, withdrawn_at=None)
    return study, standing.update(withdrawn_at=timezone.now())


def _read_uploaded(study: Study, files: Sequence[File], starts_at: time | None) -> Scoring:
    with scratch_folder() as folder:
        paths = [folder / plain_name(file.name or "") for file in files]
        for file, path in zip(files, paths, strict=True):
            file.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
        return placing.read_for(study, paths, starts_at, is_in_recording=False)


def _check_unused(study: Study, rows: Sequence[ReferenceFile]) -> None:
    elsewhere = ReferenceFile.objects.filter(
        sha256__in=[row.sha256 for row in rows],
        reference__withdrawn_at=None,
        reference__study__voided_at=None,
    ).exclude(reference__study__patient=study.patient_id)
    if taken := elsewhere.select_related("reference__study__patient").first():
        raise Refused(
            "This scoring already belongs to a study of another patient, record "
            f"{taken.reference.study.patient.record_number}. Choose this patient's file, or remove "
            "it there first."
        )
