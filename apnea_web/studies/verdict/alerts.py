"""What should worry a report's reader, whatever the conclusion."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from analysis.scoring import Result, alerts_of


@dataclass(frozen=True)
class Resolved:
    """Who has settled an alert, and why."""

    by: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Alert:
    code: str
    level: Literal["urgent", "warning"]
    #: The few words that a list has room for.
    title: str
    text: str
    #: Which file or night it is about, where a study can have several alerts of one code.
    subject: str = ""
    resolved: Resolved | None = None

    @property
    def key(self) -> str:
        """Changes with the text, so that nobody resolves or acknowledges what they never read."""
        return hashlib.sha256(f"{self.code} {self.text}".encode()).hexdigest()[:16]

    @property
    def is_urgent(self) -> bool:
        return self.level == "urgent"

    @property
    def line(self) -> str:
        """With its level or its resolution, for a form that has nothing but text."""
        if self.resolved:
            return f"Resolved by {self.resolved.by} ({self.resolved.reason}): {self.text}"
        return f"{self.level.capitalize()}: {self.text}"

    def to_dict(self) -> dict[str, str]:
        """Public, in the API and the exports."""
        plain = {"code": self.code, "level": self.level, "title": self.title, "text": self.text}
        if self.resolved:
            plain |= {"resolved_by": self.resolved.by, "reason": self.resolved.reason}
        return plain

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Alert":
        resolved = Resolved(**stored["resolved"]) if stored["resolved"] else None
        return replace(cls(**stored), resolved=resolved)


def result_alerts(result: Result) -> list[Alert]:
    """Those that follow from a result alone."""
    return [Alert(**asdict(alert)) for alert in alerts_of(result)]


def with_resolutions(alerts: Iterable[Alert], by_key: Mapping[str, Resolved]) -> list[Alert]:
    return [replace(alert, resolved=by_key.get(alert.key)) for alert in alerts]


def merged(known: Iterable[Alert], further: Iterable[Alert]) -> tuple[Alert, ...]:
    """The urgent ones first. Of two on the same matter, the known one stays."""
    by_matter: dict[tuple[str, str], Alert] = {}
    for alert in (*known, *further):
        by_matter.setdefault((alert.code, alert.subject), alert)
    return tuple(sorted(by_matter.values(), key=lambda alert: not alert.is_urgent))
