"""A recording's header, as a study keeps it."""

from dataclasses import asdict
from datetime import date
from typing import Any

from analysis.recording import Channel, Header, Subject


def header_to_json(header: Header) -> dict[str, Any]:
    born = header.subject.birth_date
    return {
        "format": header.format,
        "channels": [asdict(channel) for channel in header.channels],
        "subject": asdict(header.subject) | {"birth_date": born.isoformat() if born else None},
    }


def stored_channels(stored: dict[str, Any]) -> list[Channel]:
    return [Channel(**channel) for channel in stored.get("channels", [])]


def stored_subject(stored: dict[str, Any]) -> Subject:
    subject = dict(stored.get("subject", {}))
    if subject.get("birth_date"):
        subject["birth_date"] = date.fromisoformat(subject["birth_date"])
    return Subject(**subject)
