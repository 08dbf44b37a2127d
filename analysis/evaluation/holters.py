"""Whether waking hours get no verdict, and whether a Holter's night is found."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.arrays import MINUTE_S, true_runs
from analysis.datasets.labelled_night import LabelledNight
from analysis.evaluation.markdown import markdown_table
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.recording import Recording
from analysis.scoring import Result
from analysis.training.metrics import DECISIONS
from analysis.training.parallel import map_parallel
from analysis.training.running import QUICKEST_EDR

_PIECE_MINUTES = (150, 240, 360, 480)
_STEP_MINUTES = 60


def holters_table(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> str:
    found = map_parallel(lambda pair: _run(*pair), pairs, jobs=jobs, title="Holters")
    wholes, pieces = [whole for whole, _ in found], [each for _, own in found for each in own]
    nights = sum(_holds_night(day, whole) for (day, _), whole in zip(pairs, wholes, strict=True))
    asleep = np.mean([m.asleep for piece in pieces for m in piece.minutes if m.asleep is not None])
    rows = [
        ["Whole days", len(wholes), *_counts(wholes), f"the night found in {nights}"],
        ["Daytime pieces of 2.5 to 8 h", len(pieces), *_counts(pieces), f"{asleep:.0%} asleep"],
    ]
    return markdown_table(["nsrdb", "Recordings", *map(str.title, DECISIONS), "Sleep"], rows)


def _run(day: LabelledNight, model: Model) -> tuple[Result, list[Result]]:
    recording = day.read()
    whole, *pieces = (
        analyze(each, model=model, edr=QUICKEST_EDR)
        for each in (recording, *_daytime_pieces(day, recording))
    )
    return whole, pieces


def _daytime_pieces(day: LabelledNight, recording: Recording) -> Iterator[Recording]:
    beats_s = np.asarray(recording.beats_s)
    for first, end in true_runs(day.asleep == 0).tolist():
        for length in _PIECE_MINUTES:
            for start in range(first, end - length + 1, _STEP_MINUTES):
                own_s = beats_s - start * MINUTE_S
                duration_s = length * MINUTE_S
                yield Recording.from_beats(own_s[(own_s >= 0) & (own_s < duration_s)], duration_s)


def _holds_night(day: LabelledNight, result: Result) -> bool:
    """Whether the proposed lights hold most of the small hours, and little of the day."""
    counts = np.array([minute.unscored_reason != "lights-on" for minute in result.minutes])
    counts = counts[: len(day.asleep)]
    return bool(counts[day.asleep == 1].mean() >= 0.75 and counts[day.asleep == 0].mean() <= 0.25)


def _counts(results: Sequence[Result]) -> list[int]:
    return [sum(result.decision == name for result in results) for name in DECISIONS]
