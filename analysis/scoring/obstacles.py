"""Where the heart cannot tell, either way. There is then no AHI."""

from collections.abc import Iterator

from analysis.scoring.calibration import ENOUGH_MINUTES
from analysis.scoring.measures import NightMeasures
from analysis.scoring.reasons import Reason
from analysis.scoring.review import CONDITIONS

#: Ruling in needs less than ruling out: this long, of an estimate this plain.
ENOUGH_TO_RULE_IN_MINUTES = 120
_PLAIN_AHI = 15
_MOST_UNREADABLE_RHYTHM = 0.3
# A quiet waking heart looks asleep now and then, and that adds up over the hours.
_LEAST_SLEEP_MINUTES = 80
_LEAST_SLEEP_SHARE = 0.4
_RHYTHM_TEXTS = {
    "irregular-rhythm": "The rhythm is irregular in {:.0%} of the night, as in atrial fibrillation "
    "or frequent ectopy. That hides the heart rate's response to apnea. Review the ECG.",
    "fixed-rate": "The heart rate is fixed in {:.0%} of the night, as with a pacemaker, and cannot "
    "respond to apnea.",
}


def obstacles(measures: NightMeasures) -> list[Reason]:
    of_heart = list(heart_obstacles(measures))
    tells_sleep = len(measures.scored) >= ENOUGH_TO_RULE_IN_MINUTES and not of_heart
    little_sleep = list(_little_sleep(measures)) if tells_sleep else []
    return little_sleep or [*of_heart, *_little_signal(measures)]


def heart_obstacles(measures: NightMeasures) -> Iterator[Reason]:
    """With any of these, the heart does not tell sleep either."""
    for code, condition in CONDITIONS.items():
        if condition.invalidates and code in measures.conditions:
            yield Reason(code, condition.text)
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


def hours_and_minutes(minute_count: float) -> str:
    return "{} h {:02} min".format(*divmod(int(minute_count), 60))


def _little_sleep(measures: NightMeasures) -> Iterator[Reason]:
    slept, scored = measures.slept_minutes, len(measures.scored)
    if slept is not None and slept < max(_LEAST_SLEEP_MINUTES, _LEAST_SLEEP_SHARE * scored):
        yield Reason(
            "little-sleep",
            f"The heart suggests that the patient was mostly awake: about "
            f"{hours_and_minutes(slept)} of sleep in {hours_and_minutes(scored)}. "
            "Set lights-off and lights-on if the recording holds a night, or record another.",
        )


def _little_signal(measures: NightMeasures) -> Iterator[Reason]:
    scored = len(measures.scored)
    text = f"Only {hours_and_minutes(scored)} could be scored"
    if measures.slept_minutes is None:
        if scored < ENOUGH_MINUTES:
            yield Reason("too-little-signal", f"{text}, and a decision needs 4 hours.")
    elif scored < (
        ENOUGH_TO_RULE_IN_MINUTES if (measures.ahi.estimate or 0) >= _PLAIN_AHI else ENOUGH_MINUTES
    ):
        yield Reason("too-little-signal", f"{text}. A decision needs 4 hours, or 2 of plain apnea.")
