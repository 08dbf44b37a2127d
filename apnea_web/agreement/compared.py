"""The studies that have a laboratory's AHI, each with its automatic result."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from uuid import UUID

from django.db.models import F, QuerySet
from django.urls import reverse

from analysis.evaluation.agreement.figures import Pair
from analysis.models import available_models
from apnea_web.dates import format_date
from apnea_web.references.models import Reference
from apnea_web.studies.models import Study, StudyFile
from apnea_web.studies.outcome import uncorrected_result
from apnea_web.studies.outdated import refresh_outdated
from apnea_web.studies.verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class ComparedNight:
    study: Study
    laboratory_ahi: float
    #: Where the laboratory's AHI comes from.
    source: str
    #: Whether that is a scoring with a warning, such as one of another length.
    is_doubtful: bool
    #: With the patient's conditions, but without any reviewer's edit. Read its ``decision``.
    verdict: Verdict
    model_name: str
    model_sha256: str
    signals: tuple[str, ...]
    #: Those of the signals that the labels came from, as a calibration names them.
    labelled_from: str
    #: The name of the clinic's own; empty for the model's.
    calibration: str
    #: Whether a file has the name of a record in the model's card.
    is_trained_on: bool

    @cached_property
    def pair(self) -> Pair:
        return Pair(self.laboratory_ahi, self.verdict.decision, self.verdict.ahi)

    @property
    def date_text(self) -> str:
        day = self.study.recorded_on
        return format_date(day) if day else "Date not recorded"

    @property
    def url(self) -> str:
        return reverse("review:study", args=[self.study.pk])


def compared_nights() -> list[ComparedNight]:
    """Untreated nights first, and then the oldest: an order that no result bears on."""
    refresh_outdated()
    references = _standing().filter(ahi__isnull=False, study__current_analysis__isnull=False)
    stored = "study__current_analysis__result"
    rows = (
        references.select_related("study__patient")
        .defer("events", "stages", "study__header")
        .annotate(provenance=F(f"{stored}__provenance"), signals_used=F(f"{stored}__signals_used"))
    )
    records = {
        card.name: {record for own in card.records.values() for record in own}
        for card in available_models()
    }
    stems = defaultdict(set)
    files = StudyFile.objects.filter(study__references__in=references)
    for study_id, name in files.values_list("study", "name"):
        stems[study_id].add(PurePath(name).stem)

    nights = []
    for row in rows:
        model, calibration = row.provenance["model"], row.provenance.get("calibration") or {}
        nights.append(
            ComparedNight(
                study=row.study,
                laboratory_ahi=row.ahi or 0,
                source=row.source,
                is_doubtful=bool(row.warnings) and not row.is_ahi_typed,
                verdict=_automatic_verdict(row.study),
                model_name=model["name"],
                model_sha256=model["sha256"] or "",
                signals=tuple(row.signals_used or ["beats"]),
                labelled_from=row.provenance.get("labelled_from", "beats"),
                calibration=calibration.get("name", ""),
                is_trained_on=not stems[row.study_id].isdisjoint(records.get(model["name"], ())),
            )
        )
    return sorted(
        nights, key=lambda n: (n.study.on_treatment, n.study.night_date, n.study.created_at)
    )


def once_each(nights: Iterable[ComparedNight]) -> list[ComparedNight]:
    """Each person's first."""
    firsts: dict[UUID, ComparedNight] = {}
    for night in nights:
        firsts.setdefault(night.study.patient_id, night)
    return list(firsts.values())


def left_out() -> str:
    """What has a reference and cannot be compared. Empty if nothing."""
    counts = {
        "unknown names in the scoring": (unanswered := count_unanswered()),
        "a scoring that gives no AHI": _standing().filter(ahi=None).count() - unanswered,
        "no result": _standing().filter(ahi__isnull=False, study__current_analysis=None).count(),
    }
    parts = [f"{count} with {what}" for what, count in counts.items() if count]
    return f"Studies left out: {'; '.join(parts)}." if parts else ""


def count_unanswered() -> int:
    """The scorings that give no AHI until the clinic says what their names mean."""
    return sum(map(bool, _standing().filter(ahi=None).values_list("unknown", flat=True)))


def _standing() -> QuerySet[Reference]:
    return Reference.objects.filter(withdrawn_at=None, study__voided_at=None)


def _automatic_verdict(study: Study) -> Verdict:
    # Reading a result takes far longer than its row, which has the same unless it was corrected.
    # It is read through a copy, so that it is not kept.
    if study.corrections and (result := uncorrected_result(copy(study))):
        return Verdict.of(result)
    return study.own_verdict
