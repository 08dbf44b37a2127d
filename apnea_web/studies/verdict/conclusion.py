"""The verdict itself. It holds its words, so that a stored one reads the same for ever."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from analysis.notes import Note
from analysis.scoring import Ahi, Result, may_be_higher, withholds_ahi
from apnea_web.studies.verdict import words
from apnea_web.studies.verdict.alerts import Alert, merged, result_alerts
from apnea_web.studies.verdict.circumstances import Circumstances
from apnea_web.studies.verdict.figures import is_research, whole
from apnea_web.studies.verdict.since_signing import CHANGED_SINCE_SIGNING


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Signed reports store these fields: give a new one a default, and rename none."""

    #: The software's, after any corrections. Empty without a result.
    decision: str = ""
    decision_headline: str = ""
    reasons: tuple[Note, ...] = ()
    #: The reasons in a few words. Empty for another decision.
    why_inconclusive: str = ""
    #: Whether the heart could show apnea in this patient and night.
    applies: bool = True
    #: In a few words, where it could not.
    why_no_ahi: str = ""
    #: Empty where the method does not apply.
    ahi: Ahi = field(default_factory=Ahi)
    #: The estimate, where a plot may mark it.
    point: float | None = None
    #: Such as "about 22", or the range alone. Empty without an AHI.
    ahi_value: str = ""
    #: Such as "about 22 (likely range 10 to 46)". It begins with ``ahi_value``.
    ahi_text: str = ""
    model_sha256: str = ""
    #: The name of the model, if it is a paper's.
    research_model: str = ""
    research_notice: str = ""
    circumstances: Circumstances = field(default_factory=Circumstances)
    #: Open and resolved ones, the urgent first.
    all_alerts: tuple[Alert, ...] = ()

    #: The physician's, while a signed report stands, during an amendment too.
    signed_conclusion: str = ""
    is_being_amended: bool = False
    #: These two follow the conclusion.
    headline: str = "No result"
    advice: str = ""

    @classmethod
    def of(
        cls,
        result: Result,
        circumstances: Circumstances | None = None,
        alerts: Iterable[Alert] = (),
    ) -> "Verdict":
        """The software's verdict, in today's words. ``alerts`` go before the result's own."""
        model, ahi, reasons = result.provenance.model, result.ahi, result.reasons
        ahi_value, ahi_text = words.ahi_words(ahi, may_be_higher=may_be_higher(reasons))
        research_model = model.name if is_research(model.method) else ""
        return cls(
            decision=result.decision,
            decision_headline=words.HEADLINES[result.decision],
            reasons=tuple(Note(reason.code, reason.text) for reason in reasons),
            why_inconclusive=words.listed(reasons) if result.decision == "inconclusive" else "",
            applies=not withholds_ahi(reasons),
            why_no_ahi=words.listed(each for each in reasons if withholds_ahi([each])),
            ahi=ahi,
            point=words.marked_estimate(ahi),
            ahi_value=ahi_value,
            ahi_text=ahi_text,
            model_sha256=model.sha256 or "",
            research_model=research_model,
            research_notice=words.research_notice(research_model) if research_model else "",
            circumstances=circumstances or Circumstances(),
            all_alerts=merged(alerts, result_alerts(result)),
        )._worded()

    def signed_as(self, conclusion: str) -> "Verdict":
        """What a new signature with this conclusion says."""
        alerts = tuple(alert for alert in self.all_alerts if alert.code != CHANGED_SINCE_SIGNING)
        signed = replace(self, signed_conclusion=conclusion, is_being_amended=False)
        return replace(signed, all_alerts=alerts)._worded()

    def amending(self, signed: "Verdict") -> "Verdict":
        """These findings, under the conclusion that leads until they are signed."""
        return replace(
            self,
            signed_conclusion=signed.signed_conclusion,
            is_being_amended=True,
            headline=signed.headline,
            advice=signed.advice,
        )

    def with_alerts(self, further: Iterable[Alert]) -> "Verdict":
        return replace(self, all_alerts=merged(self.all_alerts, further))

    def _worded(self) -> "Verdict":
        is_urgent = any(alert.is_urgent for alert in self.alerts)
        return replace(
            self,
            headline=words.headline(self.conclusion, on_treatment=self.on_treatment),
            advice=words.advice(self.conclusion, self.circumstances, is_urgent=is_urgent),
        )

    @property
    def conclusion(self) -> str:
        """What leads everywhere. Empty without a result, and for a voided study."""
        return self.signed_conclusion or self.decision

    @property
    def alerts(self) -> tuple[Alert, ...]:
        """Those that nobody has resolved."""
        return tuple(alert for alert in self.all_alerts if not alert.resolved)

    @property
    def resolved_alerts(self) -> tuple[Alert, ...]:
        return tuple(alert for alert in self.all_alerts if alert.resolved)

    @property
    def is_corrected(self) -> bool:
        return self.circumstances.is_corrected

    @property
    def on_treatment(self) -> bool:
        return self.circumstances.on_treatment

    @property
    def needs_test_anyway(self) -> bool:
        """Whether the conclusion is normal, in a patient who is sleepy or has a high BMI."""
        return self.conclusion == "normal" and bool(words.risk_factors(self.circumstances))

    @property
    def basis(self) -> str:
        """Whose word the conclusion is."""
        if self.is_being_amended:
            return "Physician's conclusion, being amended"
        return "Physician's conclusion" if self.signed_conclusion else self.decision_title

    @property
    def decision_title(self) -> str:
        return "Automatic result, corrected" if self.is_corrected else "Automatic result"

    @property
    def is_overruled(self) -> bool:
        return self.signed_conclusion not in ("", self.decision)

    @property
    def interval(self) -> tuple[int, int] | None:
        """The AHI's 90% interval, in whole numbers."""
        if self.ahi.low is None or self.ahi.high is None:
            return None
        return whole(self.ahi.low), whole(self.ahi.high)

    @property
    def ahi_qualifier(self) -> str:
        """What follows ``ahi_value`` in ``ahi_text``."""
        return self.ahi_text.removeprefix(self.ahi_value)

    @property
    def automatic_text(self) -> str:
        """The decision and its AHI in one line."""
        return self.decision_headline + (f", AHI {self.ahi_text}" if self.ahi_text else "")

    def to_dict(self) -> dict[str, Any]:
        """Public, in the API and the exports: add keys, and never rename or remove one."""
        return {
            "conclusion": self.conclusion or None,
            "concluded_by": "physician" if self.signed_conclusion else "software",
            "automatic_decision": self.decision or None,
            "corrected": self.is_corrected,
            "research_only": bool(self.research_model),
            "headline": self.headline,
            "ahi_text": self.ahi_text or None,
            "advice": self.advice or None,
            "alerts": [alert.to_dict() for alert in self.alerts],
            "resolved_alerts": [alert.to_dict() for alert in self.resolved_alerts],
            "being_amended": self.is_being_amended,
        }

    def to_stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Verdict":
        """The inverse of ``to_stored``. Nothing stored is no result."""
        if not stored:
            return cls()
        known = stored["circumstances"]
        nested: dict[str, Any] = {
            "reasons": tuple(Note(**reason) for reason in stored["reasons"]),
            "ahi": Ahi(**stored["ahi"]),
            "circumstances": Circumstances(**known | {"conditions": tuple(known["conditions"])}),
            "all_alerts": tuple(map(Alert.from_stored, stored["all_alerts"])),
        }
        return cls(**stored | nested)
