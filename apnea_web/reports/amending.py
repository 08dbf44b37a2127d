"""A study as it was signed, kept so that an amendment can be cancelled."""

from datetime import date, time
from typing import Any

from django.utils import timezone

from apnea_web.accounts.models import User
from apnea_web.studies.details import DetailsForm
from apnea_web.studies.models import Study

_FIELDS = (
    *DetailsForm.Meta.fields,
    *("corrected_date", "corrected_start", "current_analysis_id", "header", "corrections"),
)
#: Rows that are undone by marking them.
_UNDOABLE = ("edits", "resolutions")


def state_of(study: Study) -> dict[str, Any]:
    values = {name: getattr(study, name) for name in _FIELDS}
    return {
        "fields": {
            k: v.isoformat() if isinstance(v, date | time) else v for k, v in values.items()
        },
        "in_force": {
            name: list(getattr(study, name).filter(undone_at=None).values_list("pk", flat=True))
            for name in _UNDOABLE
        },
    }


def bring_back(study: Study, state: dict[str, Any], actor: User) -> None:
    for name, keys in state["in_force"].items():
        rows = getattr(study, name)
        added = rows.filter(undone_at=None).exclude(pk__in=keys)
        added.update(undone_by=actor, undone_at=timezone.now())
        rows.filter(pk__in=keys).update(undone_by=None, undone_at=None)
    study.change(**state["fields"])
    # Turns the dates and times from text into their types again.
    study.refresh_from_db()
