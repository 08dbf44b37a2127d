"""Bringing stored verdicts up to the running rules: after ``migrate``, and before any is shown."""

import logging
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Q
from django.utils import timezone

from apnea_web.accounts.models import Clinic
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import is_outdated, refresh_outcome, store_verdict
from apnea_web.studies.verdict import Verdict
from apnea_web.studies.verdict.rules_version import rules_version

logger = logging.getLogger(__name__)


def refresh_outdated(**filters: Any) -> None:
    """Of all studies, or of those that match. A signed one keeps its report's verdict."""
    # Two ranges can be looked up in the index, which "not equal" cannot.
    differs = Q(rules_version__lt=rules_version()) | Q(rules_version__gt=rules_version())
    outdated = Study.objects.filter(differs, current_analysis__isnull=False, **filters)
    if study_ids := list(outdated.values_list("pk", flat=True)):
        with timezone.override(Clinic.current().zone):
            for study_id in study_ids:
                _refresh(study_id)


@transaction.atomic
def _refresh(study_id: UUID) -> None:
    study = Study.objects.select_for_update().filter(pk=study_id).first()
    if study is None or not is_outdated(study):
        return
    try:
        refresh_outcome(study)
    except (KeyError, TypeError, ValueError):
        # One damaged result must not stop an upgrade, or close the worklist.
        logger.exception("The result of study %s cannot be opened. Analyse it again.", study_id)
        store_verdict(study, Verdict())


def refresh_after_migrate() -> None:
    if is_fully_migrated():
        refresh_outdated()


def is_fully_migrated() -> bool:
    """The running code needs today's tables."""
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())
