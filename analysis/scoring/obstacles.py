"""Where the heart cannot tell, either way. There is then no AHI."""

from collections.abc import Iterator

from analysis.scoring.calibration import ENOUGH_MINUTES, Calibration
from analysis.scoring.margins import jitter_s, non_sinus_share
from analysis.scoring.measures import NightMeasures
from analysis.scoring.oxygen import has_enough_spo2
from analysis.scoring.reasons import Reason
from analysis.scoring.review import CONDITIONS
from analysis.scoring.words import hours_and_minutes

#: Ruling in needs less than ruling out: this long, of an estimate this plain.
ENOUGH_TO_RULE_IN_MINUTES = 120
_PLAIN_AHI = 15
_MOST_UNREADABLE_RHYTHM = 0.3
#: As much as the network is trained on.
_MOST_JITTER_S, _MOST_NON_SINUS = 0.036, 0.3
# A quiet waking heart looks asleep now and then, and that adds up over the hours.
_LEAST_SLEEP_MINUTES = 80
_LEAST_SLEEP_SHARE = 0.4
_RHYTHM_TEXTS = {
    "irregular-rhythm": "The rhythm is irregular in {:.0%} of the night, as in atrial fibrillation "
    "or frequent ectopic beats, so the heart rate cannot show apnea.",
    "fixed-rate": "The heart rate is fixed in {:.0%} of the night, as with a pacemaker, so it "
    "cannot show apnea.",
}


def obstacles(measures: NightMeasures) -> list[Reason]:
    """Only those of the first kind that holds, since the later ones follow from it."""
    return [*heart_obstacles(measures)] or [*_little_sleep(measures)] or [*_little_signal(measures)]


def obstacles_without_a_heart(measures: NightMeasures) -> list[Reason]:
    text = (
        "Only an oximeter was recorded. It can show sleep apnea, but cannot rule it out or give an "
        "AHI, because many events cause no desaturation."
    )
    found = [Reason("oximeter-alone", text)]
    if "under-18" in measures.conditions:
        found.append(Reason("under-18", CONDITIONS["under-18"].text))
    if not has_enough_spo2(measures.oximetry):
        valid_minutes = measures.oximetry.valid_minutes if measures.oximetry else 0
        amount = f"Only {hours_and_minutes(valid_minutes)}" if valid_minutes else "Almost none"
        text = f"{amount} of the SpO2 is valid. An oximeter needs 2 hours to show sleep apnea."
        found.append(Reason("too-little-signal", text))
    return found


def heart_obstacles(measures: NightMeasures) -> Iterator[Reason]:
    """With any of these, the heart does not tell sleep either."""
    for code, condition in CONDITIONS.items():
        if condition.invalidates and code in measures.conditions:
            yield Reason(code, condition.text)
    yield from _unreadable_rhythm(measures)
    yield from _lost_signal(measures)
    yield from _coarse_timing(measures)
    yield from _misread_beats(measures)


def _unreadable_rhythm(measures: NightMeasures) -> Iterator[Reason]:
    counts = {
        code: sum(minute.unscored_reason == code for minute in measures.night)
        for code in _RHYTHM_TEXTS
    }
    judged = sum(counts.values()) + len(measures.scored)
    if sum(counts.values()) > _MOST_UNREADABLE_RHYTHM * judged:
        code, other = sorted(counts, key=counts.__getitem__, reverse=True)
        text = _RHYTHM_TEXTS[code].format(counts[code] / judged)
        if counts[other] >= 0.01 * judged:
            kind = "fixed" if other == "fixed-rate" else "irregular"
            text += f" In another {counts[other] / judged:.0%} it is {kind}."
        yield Reason(code, text)


def _lost_signal(measures: NightMeasures) -> Iterator[Reason]:
    """A network takes more gaps than it was trained on for apnea."""
    with_beats = [m for m in measures.night if m.evidence.present and not m.is_excluded]
    too_gappy = [m for m in with_beats if not m.is_usable and m.present_share < 0.5]
    present = measures.present_share
    if 2 * len(too_gappy) > len(with_beats):
        present = sum(minute.present_share for minute in with_beats) / len(with_beats)
    elif present >= (measures.calibration or Calibration).least_present:
        return
    yield Reason(
        "lost-signal",
        f"Short gaps take {1 - present:.0%} of the heartbeat signal. That is too much to tell "
        "apnea from the gaps. The device or its wireless link is losing data: check its contact "
        "and battery, keep its receiver nearby or use its own memory, and record again.",
    )


def _coarse_timing(measures: NightMeasures) -> Iterator[Reason]:
    if (scatter_s := jitter_s(measures.scored)) > _MOST_JITTER_S:
        yield Reason(
            "coarse-timing",
            f"The times of the beats scatter by {1000 * scatter_s:.0f} ms, which hides the heart's "
            "response to apnea. A pulse sensor can do this. Record again with an ECG or a chest "
            "strap.",
        )


def _misread_beats(measures: NightMeasures) -> Iterator[Reason]:
    if (share := non_sinus_share(measures.scored)) > _MOST_NON_SINUS:
        yield Reason(
            "misread-beats",
            f"{share:.0%} of the intervals between beats are ectopic or misread. That is too many "
            "to tell apnea from them. Check the rhythm on an ECG. If it is regular, the device is "
            "counting false beats: check its contact, and record again.",
        )


def _little_sleep(measures: NightMeasures) -> Iterator[Reason]:
    slept, scored = measures.slept_minutes, len(measures.scored)
    if slept is None or scored < ENOUGH_TO_RULE_IN_MINUTES:
        return
    if slept < max(_LEAST_SLEEP_MINUTES, _LEAST_SLEEP_SHARE * scored):
        yield Reason(
            "little-sleep",
            f"The patient seems to have been mostly awake: the heart rate suggests "
            f"{hours_and_minutes(slept)} of sleep in {hours_and_minutes(scored)}. If the "
            "recording holds a night, set lights-off and lights-on. If not, record another night.",
        )


def _little_signal(measures: NightMeasures) -> Iterator[Reason]:
    scored, can_rule_in = len(measures.scored), measures.slept_minutes is not None
    is_plain = can_rule_in and (measures.ahi.estimate or 0) >= _PLAIN_AHI
    if scored < (ENOUGH_TO_RULE_IN_MINUTES if is_plain else ENOUGH_MINUTES):
        yield Reason(
            "too-little-signal",
            f"Only {hours_and_minutes(scored)} could be scored. A result needs 4 hours of usable "
            "signal." + " Two are enough if they clearly show apnea." * can_rule_in,
        )
