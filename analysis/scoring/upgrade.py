"""Brings the JSON of an earlier release's result to today's form, so that no rule asks its age."""

from typing import Any

from analysis.arrays import MINUTE_S

FIRST_RELEASE = "0.1.0"
_NO_FAULT_OF_THE_HEART = (None, "apnea", "normal", "excluded", "lights-on")


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """Its decision, words and figures stay as they were stored."""
    if "rules" not in stored["provenance"]:
        stored = _from_first_release(stored)
    if stored["provenance"]["rules"] <= 2:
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

    def minute(row: dict[str, Any]) -> dict[str, Any]:
        cause = row.get("if_counted") or row["unscored_reason"]
        reading = {
            "with_spo2" if has_spo2 else "by_heart": row["probability"],
            "sleep": row.get("asleep"),
            "heart_fault": None if cause in _NO_FAULT_OF_THE_HEART else cause,
        }
        return row | {"evidence": reading | row["evidence"]}

    return stored | {"minutes": [minute(row) for row in stored["minutes"]]}
