"""Noticing a scoring that marks every fall of airflow, whether or not it meets a clinical rule."""

from bisect import bisect_left
from collections.abc import Sequence

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.contents import Mark
from analysis.notes import Note

#: A clinical hypopnea has an arousal, or a desaturation of at least this many points.
LEAST_DROP = 3
#: They begin during the event, or within this time after it.
LATEST_REACTION_S = 30


def hypopnea_notes(
    marks: Sequence[Mark], others: Sequence[tuple[Mark, float | None]], marks_every_fall: bool
) -> tuple[Note, ...]:
    """``others`` are the marks that are no events, each with its fall of SpO2 if it states one."""
    hypopneas = [mark for mark in marks if mark.meaning == "hypopnea"]
    desaturations = [(mark, drop) for mark, drop in others if names.is_desaturation(mark.name)]
    reactions_s = sorted(
        [mark.start_s for mark, drop in desaturations if drop is None or drop >= LEAST_DROP]
        + [mark.start_s for mark, _ in others if names.is_arousal(mark.name)]
    )

    def has_reaction(mark: Mark) -> bool:
        latest_s = mark.start_s + (mark.duration_s or 0) + LATEST_REACTION_S
        return bisect_left(reactions_s, mark.start_s) < bisect_left(reactions_s, latest_s)

    linked = sum(map(has_reaction, hypopneas))
    if linked == len(hypopneas):
        return ()
    if not marks_every_fall and not (desaturations and linked < len(hypopneas) / 2):
        return ()
    text = "NSRR's cohorts mark every fall of airflow. " * marks_every_fall
    text += (
        f"In this file, {linked:,} of the {len(hypopneas):,} hypopneas have an arousal or a "
        f"desaturation of {LEAST_DROP} points or more. All were counted, so this AHI probably lies "
        "above the clinical one. Use the laboratory's published AHI if there is one."
    )
    return (Note("unlinked-hypopneas", text),)
