"""The alert on a night that another of the patient's nights contradicts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from apnea_web.dates import format_date
from apnea_web.studies.verdict.alerts import Alert
from apnea_web.studies.verdict.conclusion import Verdict

OTHER_NIGHT_DISAGREES = "other-night-disagrees"
OPPOSITES = {"apnea": "normal", "normal": "apnea"}
#: Apnea that appears later than this after a normal night may well be new.
_LONGEST_GAP_DAYS = 365


@dataclass(frozen=True, kw_only=True)
class PatientNight:
    study_id: str
    verdict: Verdict
    #: The upload's, where the recording has no date that can be right.
    day: date
    is_dated: bool = True

    @property
    def title(self) -> str:
        return f"night {'of' if self.is_dated else 'uploaded on'} {format_date(self.day)}"


def disagreement(night: PatientNight, others: Iterable[PatientNight]) -> Iterator[Alert]:
    """Names the nearest night that disagrees, if any does."""
    opposed = [other for other in others if _contradicts(night, other)]
    if not opposed:
        return
    nearest = min(opposed, key=lambda other: (abs(other.day - night.day), other.study_id))
    found = "showed sleep apnea" if nearest.verdict.conclusion == "apnea" else "screened normal"
    if nearest.verdict.ahi_text and not nearest.verdict.is_overruled:
        found += f", with an AHI of {nearest.verdict.ahi_text}"
    yield Alert(
        code=OTHER_NIGHT_DISAGREES,
        level="warning",
        title="Another night disagrees",
        text=f"This patient's {nearest.title} {found}. Check that both recordings are theirs, and "
        "whether one was made on treatment. One normal night does not cancel a night with apnea.",
        subject=nearest.study_id,
    )


def _contradicts(night: PatientNight, other: PatientNight) -> bool:
    own, theirs = night.verdict, other.verdict
    if OPPOSITES.get(own.conclusion) != theirs.conclusion:
        return False
    if own.on_treatment != theirs.on_treatment or own.research_model or theirs.research_model:
        return False
    normal, apnea = (night, other) if own.conclusion == "normal" else (other, night)
    return (apnea.day - normal.day).days <= _LONGEST_GAP_DAYS
