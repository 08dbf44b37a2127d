"""Statements for the reader of a report."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """A stable code for programs, and a sentence for a clinician."""

    code: str
    text: str
