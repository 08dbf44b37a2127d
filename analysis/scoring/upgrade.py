"""Brings the JSON of an earlier release's result to today's form, so that no rule asks its age."""

from collections.abc import Iterator
from typing import Any

from analysis.arrays import MINUTE_S
from analysis.recording import FileFate

FIRST_RELEASE = "0.1.0"
_NO_FAULT_OF_THE_HEART = (None, "apnea", "normal", "excluded", "lights-on")


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """Its decision, words and figures stay as they were stored."""
    if "rules" not in stored["provenance"]:
        stored = _from_first_release(stored)
    if "files" not in stored:
        stored = _from_second_release(stored)
    return stored


def _from_first_release(stored: dict[str, Any]) -> dict[str, Any]:
    """It read only beats, and knew neither sleep nor events."""
    counted = [row["start_s"] for row in stored["minutes"] if row["unscored_reason"] != "lights-on"]
    windows = [{"start_s": counted[0], "end_s": counted[-1] + MINUTE_S}] if counted else []
    return stored | {
        "signals_used": ["beats"],
        "events": [],
        "oximetry": None,
        "sleep": {"minutes": None, "windows": windows},
        "provenance": stored["provenance"] | {"version": FIRST_RELEASE, "rules": 1},
    }


def _from_second_release(stored: dict[str, Any]) -> dict[str, Any]:
    """It kept only the reading that it had chosen, as the minutes' own probabilities."""
    has_spo2 = "spo2" in stored["provenance"].get("labelled_from", "")
    is_list = not stored["provenance"]["input"]["has_ecg"]

    def minute(row: dict[str, Any]) -> dict[str, Any]:
        cause = row.get("if_counted") or row["unscored_reason"]
        reading = {
            "with_spo2" if has_spo2 else "by_heart": row["probability"],
            "sleep": row.get("asleep"),
            "heart_fault": None if cause in _NO_FAULT_OF_THE_HEART else cause,
        }
        # A list's quality was the share of its seconds that were there, and 1 from 95%.
        if is_list and (quality := row["signal_quality"]) is not None and quality < 1:
            reading["present"] = round(0.95 * quality, 3)
        return row | {"evidence": reading | row["evidence"]}

    return stored | {
        "minutes": [minute(row) for row in stored["minutes"]],
        "oximetry": stored["oximetry"] and _with_shares(stored["oximetry"], stored["minutes"]),
        "files": [file.to_dict() for file in _lost_files(stored["notes"])],
        "foreign_files": [],
        "dismissed_events": [],
        "nights": [],
        "dropped": None,
    }


def _with_shares(oximetry: dict[str, Any], minutes: list[dict[str, Any]]) -> dict[str, Any]:
    night_minutes = sum(row["unscored_reason"] != "lights-on" for row in minutes)
    valid_minutes = oximetry["valid_minutes"]
    return oximetry | {
        "coverage": round(valid_minutes / night_minutes, 2),
        "percent_below_90": min(round(100 * oximetry["minutes_below_90"] / valid_minutes, 1), 100),
    }


def _lost_files(notes: list[dict[str, str]]) -> Iterator[FileFate]:
    """Only a note told of them, and without their names."""
    for note in notes:
        cause = note["text"]
        if note["code"] == "oximeter-left-out":
            yield FileFate(
                name="oximeter", content="oximeter", held="SpO2", is_used=False, cause=cause
            )
        elif note["code"] == "file-unused" and "held nothing that could be used" in cause:
            yield FileFate(
                name="unreadable file", content="unknown", held="", is_used=False, cause=cause
            )
