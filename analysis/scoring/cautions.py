"""What a reviewer should know, though it decides nothing."""

from collections.abc import Iterator

from analysis.notes import Note
from analysis.scoring.choice import Judgement
from analysis.scoring.margins import spo2_step_points
from analysis.scoring.provenance import Input
from analysis.scoring.readings import Reading
from analysis.scoring.review import CONDITIONS

_NOTABLE_LOSS = 0.1
_COARSE_STEP_POINTS = 1.5


def cautions(judgement: Judgement, source: Input) -> Iterator[Note]:
    measures = judgement.measures
    for code, condition in CONDITIONS.items():
        if code in measures.conditions and not condition.invalidates:
            yield Note(code, condition.text)
    yield from source.cautions
    if judgement.heart_preferred:
        yield Note(
            "flat-spo2",
            "The heart shows more apnea than the SpO2 does. Some patients do not desaturate, so "
            "the labels and the AHI come from the heart alone.",
        )
    if measures.oximetry and (step := spo2_step_points(measures.night)) >= _COARSE_STEP_POINTS:
        yield Note(
            "coarse-spo2",
            f"The SpO2 changes only in steps of {step:.0f} points, so the ODI is rough and may be "
            "too high. Export it in whole percent if the oximeter allows.",
        )
    if measures.reading is Reading.BY_SPO2:
        if measures.scored:
            yield Note(
                "spo2-alone",
                "The minutes were labelled from the SpO2 alone, which misses events that cause "
                "no desaturation.",
            )
    elif (
        lost := round(1 - measures.present_share, 2)
    ) >= _NOTABLE_LOSS and not judgement.obstacles:
        yield Note(
            "gaps",
            f"Short gaps take {lost:.0%} of the heartbeat signal, which makes the result less "
            "certain. Check the device's contact and its wireless link.",
        )
