"""What the study page shows besides the findings."""

from collections import Counter
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from django.utils.crypto import salted_hmac

from analysis.events import EVENT_KINDS
from analysis.recording import Channel
from analysis.respiration import EDR_METHODS
from analysis.respiration.coupling import CouplingShares, coupling_shares
from analysis.scoring import Result, drawn_asleep
from analysis.user_text import isolated
from apnea_web.accounts.models import User
from apnea_web.references.lookup import reference_of
from apnea_web.reports.clock import NightClock, dark_windows, is_all_dark
from apnea_web.reports.documents import laboratory_of
from apnea_web.reports.exports import EXPORTS
from apnea_web.reports.identity import own_reports
from apnea_web.reports.pdf.night_chart import Laboratory
from apnea_web.reports.presentation import are_lights_set
from apnea_web.review.forms import LightsForm, StartForm
from apnea_web.review.night_data import jumps_of, night_data
from apnea_web.studies.models import Analysis, Study
from apnea_web.studies.outcome import apply_review
from apnea_web.studies.resolutions import LONGEST_REASON, changeable_alerts
from apnea_web.studies.signal_store import read_channels, read_overview
from apnea_web.studies.verdict import Verdict

_WINDOWS = {10: "10 s", 30: "30 s", 60: "1 min", 120: "2 min", 300: "5 min", 600: "10 min"}
_OPENING_WINDOW_S = 300
_SHOWN_AT_FIRST = {"airflow": 2, "effort": 2}


class Sensor(NamedTuple):
    place: int
    channel: Channel
    is_shown: bool


class AnalysisRow(NamedTuple):
    analysis: Analysis
    #: Under the study's corrections. None if the analysis failed.
    verdict: Verdict | None
    choices: str


def page_context(study: Study, result: Result, user: User) -> dict[str, Any]:
    clock = NightClock.of(result)
    kinds = {event.kind for event in (*result.events, *result.dismissed_events)}
    laboratory = laboratory_of(study) or Laboratory(None, [], [])
    return changing_context(study, result, user) | {
        "exports": EXPORTS,
        "windows": _WINDOWS,
        "opening_window_s": _OPENING_WINDOW_S,
        "edr_choices": EDR_METHODS.choices,
        "sensors": _sensors(study),
        "jumps": [
            {"kind": kind, "title": EVENT_KINDS[kind], "is_found": kind in kinds, **jump._asdict()}
            for kind, jump in jumps_of(result).items()
        ],
        "has_sleep": any(each is not None for each in drawn_asleep(result)),
        "clock": clock,
        "start_form": StartForm(
            initial={"start_date": clock.start_date, "start_time": clock.start_time}
        ),
        "reports": own_reports(study).reverse(),
        "night": night_data(result)
        | {"laboratory": asdict(laboratory), "revision": study.revision, "page": page_key(study)},
    }


def changing_context(study: Study, result: Result, user: User) -> dict[str, Any]:
    """For the parts that are drawn again after a correction."""
    clock, windows, are_set = NightClock.of(result), dark_windows(result), are_lights_set(study)
    is_marked = are_set or not is_all_dark(result)
    initial = {}
    if windows:
        off_s, on_s = windows[0].start_s, windows[0].end_s
        initial = {"day": clock.day_of(off_s), "off": clock.at(off_s), "on": clock.at(on_s)}
    return {
        "is_editable": not study.is_signed and not study.is_voided,
        "changeable_alerts": changeable_alerts(study, user),
        "longest_reason": LONGEST_REASON,
        "nights": [clock.between(w.start_s, w.end_s) for w in windows] if is_marked else [],
        "are_lights_proposed": not are_set,
        "coupling": _coupling(study, result),
        "lights_form": LightsForm(clock=clock, initial=initial),
        "analyses": _analyses(study),
    }


def page_key(study: Study) -> str:
    """Changes with whatever needs the whole page again."""
    reference = reference_of(study)
    parts = (
        *(study.latest_analysis_id, study.current_analysis_id, study.status),
        *(study.signed_report_id, study.patient_id, study.is_voided, study.is_ready),
        *(
            study.corrected_date,
            study.corrected_start,
            reference and (reference.pk, reference.read_with),
        ),
    )
    # Hashed, as it travels in an address, and the date is the patient's.
    return salted_hmac("review.page", repr(parts)).hexdigest()[:16]


def _sensors(study: Study) -> list[Sensor]:
    """Those that can be chosen. The SpO2 always shows."""
    try:
        channels = read_channels(study.signals_prefix)
    except FileNotFoundError:
        # The findings still show, and the viewer says what is wrong.
        return []
    sensors, seen = [], Counter[str]()
    for place, channel in enumerate(channels):
        seen[channel.kind] += 1
        if channel.kind != "spo2":
            is_shown = seen[channel.kind] <= _SHOWN_AT_FIRST.get(channel.kind, 0)
            sensors.append(Sensor(place, channel, is_shown))
    return sensors


def _coupling(study: Study, result: Result) -> CouplingShares | None:
    """Over the scored minutes. In a list of beats it would be the intervals against themselves."""
    if not result.provenance.input.has_ecg:
        return None
    try:
        coupling = read_overview(study.signals_prefix).coupling
    except FileNotFoundError:
        return None
    is_scored = np.array([minute.label != "unscored" for minute in result.minutes])
    return coupling_shares(coupling, is_scored) if coupling else None


def _analyses(study: Study) -> list[AnalysisRow]:
    """The newest first; none while there is only one."""
    analyses = study.analyses.select_related("requested_by").order_by("-pk")
    rows = []
    for analysis in analyses if analyses.count() > 1 else ():
        result = apply_review(study, Result.from_dict(analysis.result)) if analysis.result else None
        choices = ", ".join(
            f"{k.replace('_', ' ')} {isolated(str(v))}" for k, v in analysis.options.items()
        )
        rows.append(AnalysisRow(analysis, Verdict.of(result) if result else None, choices))
    return rows
