"""Each attempt at an analysis stores its signals apart, so that a late one spoils no other."""

from apnea_web.storage import delete_tree
from apnea_web.studies.models import Analysis


def delete_unkept_signals(analysis: Analysis, last_attempt: int) -> None:
    """What the attempts up to this one wrote before they were killed or given up on."""
    for attempt in range(1, last_attempt + 1):
        if (prefix := signals_prefix(analysis, attempt)) != analysis.signals_prefix:
            delete_tree(prefix)


def signals_prefix(analysis: Analysis, attempt: int) -> str:
    return f"{analysis.study.storage_prefix}/signals/{analysis.pk}-{attempt}"
