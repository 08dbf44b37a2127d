"""Nights made of alike minutes, with figures that can be worked by hand."""

import re
from dataclasses import asdict, replace

from analysis.events import Event
from analysis.scoring import (
    AnalysedNight,
    Evidence,
    Minute,
    Provenance,
    Result,
    Review,
    score_night,
)
from analysis.scoring.calibration import Calibration

#: The estimate is 100 times the probability, less 5.
CALIBRATION = Calibration(
    floor=0.05,
    events_per_hour=100,
    exponent=1,
    below=1,
    above=2,
    normal_below=0.09,
    least_swing=0.01,
)
LENIENT = replace(CALIBRATION, normal_below=1)


def minutes(count=400, probability=0.05, asleep=1.0, spo2=None, **evidence):
    """``probability`` is the heart's reading; ``with_spo2`` and ``by_spo2`` give the others."""
    if spo2:
        evidence = {
            "spo2_valid_s": 60,
            "hypoxaemic_s": 60 * (spo2 < 90),
            "below_88_s": 60 * (spo2 < 88),
        } | evidence
    usual = {"by_heart": probability, "sleep": asleep, "swing": 0.03, "non_sinus": 0.0}
    minute = Minute(
        start_s=0,
        label="unscored",
        probability=None,
        heart_rate_bpm=60,
        spo2_mean=spo2,
        spo2_lowest=spo2,
        evidence=Evidence(**usual | evidence),
    )
    return [minute] * count


def unscored(count, reason="no-signal", **others):
    (minute,) = minutes(1, asleep=None, heart_fault=reason, **others)
    return [replace(minute, heart_rate_bpm=None if reason.endswith("signal") else 60)] * count


def falls(count, depth=4):
    return [
        Event("desaturation", 20 * index, 20 * index + 15, depth, depth / 8)
        for index in range(count)
    ]


def night(
    *parts, calibration=CALIBRATION, released=False, provenance=None, conditions=(), **options
):
    """Each reading that the minutes hold has ``calibration``. ``provenance`` is plain JSON."""
    rows = [minute for part in parts or [minutes()] for minute in part]
    stored = dict(provenance or {})
    offered = [stored.pop("labelled_from", "beats")]
    for signals, name in (("beats+spo2", "with_spo2"), ("spo2", "by_spo2")):
        offered += [signals] * any(getattr(row.evidence, name) is not None for row in rows)
    analysed = AnalysedNight(
        minutes=[replace(minute, start_s=60 * index) for index, minute in enumerate(rows)],
        duration_s=60 * len(rows),
        provenance=replace(
            Provenance.from_dict(stored), calibrations=dict.fromkeys(offered, calibration)
        ),
        **options,
    )
    result = score_night(analysed, Review(conditions=frozenset(conditions)))
    return Result.from_dict(as_first_release(result)) if released else result


def oximeter_alone(count=400, by_spo2=0.05, spo2=96, **options):
    rows = unscored(count, spo2=spo2, by_spo2=by_spo2)
    return night(rows, provenance={"labelled_from": "spo2"}, signals_used=["spo2"], **options)


_SINCE_SECOND_RELEASE = ("files", "foreign_files", "dismissed_events", "nights", "dropped")


def as_second_release(result):
    """The JSON that release 0.2.0 would have stored."""
    plain = {k: v for k, v in result.to_dict().items() if k not in _SINCE_SECOND_RELEASE}
    plain["provenance"]["rules"] = 2
    del plain["provenance"]["calibrations"]
    kept = ["swing", "non_sinus", "spo2_valid_s", "hypoxaemic_s"]
    kept += ["by_heart"] * ("spo2" in result.provenance.labelled_from)
    for row in plain["minutes"]:
        row["evidence"] = {k: v for k, v in row["evidence"].items() if k in kept}
    for row in plain["events"]:
        del row["area"]
    if plain["oximetry"]:
        plain["oximetry"] = dict(list(plain["oximetry"].items())[:6])
    return plain


def as_first_release(result):
    """The JSON that release 0.1.0 would have stored."""
    plain = result.to_dict() | {"ahi": asdict(result.unchecked_ahi)}
    for key in ("events", "signals_used", "sleep", "oximetry", *_SINCE_SECOND_RELEASE):
        del plain[key]
    for key in ("rules", "labelled_from", "heart_preferred", "calibrations"):
        del plain["provenance"][key]
    for row in plain["minutes"]:
        row["evidence"] = {
            k: v for k, v in row["evidence"].items() if k in ("swing", "non_sinus", "asleep")
        }
    return plain


def said(result):
    for note in (*result.reasons, *result.cautions):
        assert re.fullmatch(r"[A-Z0-9].*\.", note.text), "Each is told in sentences."
        assert "None" not in note.text
    return " ".join([result.decision, *(reason.code for reason in result.reasons)])
