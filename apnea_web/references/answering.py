"""The clinic's answers on names that the software does not know."""

from collections import Counter
from collections.abc import Mapping
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet

from analysis.datasets.lab_scoring.names import answer_key
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.references.models import Reference, ScoringName
from apnea_web.references.rereading import reread_outdated, standing_scorings


def answer_names(*, actor: User, meanings: Mapping[str, str]) -> None:
    """Gives, corrects or, with an empty meaning, withdraws answers, and counts again."""
    with transaction.atomic():
        changed = {answer_key(name) for name, said in meanings.items() if _keep(actor, name, said)}
        rows = standing_scorings().values_list("pk", "unknown", "answered")
        affected = Reference.objects.filter(
            pk__in=[key for key, *lists in rows if changed & _keys(*lists)]
        )
        # At once, so that no AHI outlives the answer that it was counted by.
        affected.filter(is_ahi_typed=False).update(ahi=None)
        affected.update(read_with=f"before answer {uuid4()}")
    reread_outdated()


def _keep(actor: User, name: str, meaning: str) -> bool:
    """Whether that changes anything."""
    row = ScoringName.objects.filter(key=answer_key(name)).first()
    if (row.meaning if row else "") == meaning:
        return False
    if row and not meaning:
        audit.record(actor, audit.Action.CHANGED, row, "Answer withdrawn")
        row.delete()
        return True
    values = {"name": name, "meaning": meaning, "answered_by": actor}
    row, _ = ScoringName.objects.update_or_create(key=answer_key(name), defaults=values)
    audit.record(actor, audit.Action.CHANGED, row, f"Answered: {meaning}")
    return True


def _keys(*lists: list[tuple[str, int]]) -> set[str]:
    return {answer_key(name) for pairs in lists for name, _ in pairs}


def name_counts(references: QuerySet[Reference]) -> dict[str, int]:
    """The entries under each name that needs an answer, or has had one. Open ones come first."""
    spelt: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for column in ("unknown", "answered"):
        for pairs in references.values_list(column, flat=True):
            for name, count in pairs:
                counts[spelt.setdefault(answer_key(name), name)] += count
    return dict(counts)


def forget_unused_names() -> None:
    """After an erasure: a name that only the erased scorings held may be a remark on a patient."""
    used = set(map(answer_key, name_counts(Reference.objects.all())))
    rows = ScoringName.objects.values_list("pk", "key")
    ScoringName.objects.filter(pk__in=[pk for pk, key in rows if key not in used]).delete()
