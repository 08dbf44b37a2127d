"""What a report says besides the result and its verdict."""

from dataclasses import dataclass, field
from datetime import datetime

from apnea_web.reports.nights import NightGroup
from apnea_web.reports.pdf.night_chart import Laboratory
from apnea_web.studies.verdict import Verdict


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
    address: str = ""
    logo_png: bytes | None = None


@dataclass(frozen=True, kw_only=True)
class Signature:
    physician: str
    credentials: str
    #: None in a preview.
    signed_at: str | None
    interpretation: str
    version: int
    amendment_reason: str


@dataclass(frozen=True, kw_only=True)
class Details:
    patient: str
    record_number: str = ""
    #: Birth date, age and sex, in words.
    demographics: str = ""
    referral: str = ""
    clinic: Letterhead = Letterhead()
    paper: str = "a4"
    made_at: datetime
    is_simulated: bool = False
    #: Empty ones are passed over.
    warnings: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    are_lights_set: bool = False
    #: Before the corrections, where they changed anything.
    uncorrected: Verdict | None = None
    other_nights: list[NightGroup] = field(default_factory=list)
    laboratory: Laboratory | None = None
    signature: Signature | None = None
