"""A model's calibrations, one for each set of signals, from nights that it had not seen."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import product

from analysis.datasets.labelled_night import LabelledNight
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.scoring.fitting import Point, fit_calibration, fit_with_spo2
from analysis.training.running import QUICKEST_EDR, without_edr


@dataclass(frozen=True)
class Sample:
    fold: int
    signals: str
    point: Point


def samples(night: LabelledNight, model: Model) -> list[Sample]:
    """The night with each choice of its signals."""
    if night.ahi_bounds is None:
        return []
    # With a calibration, the heart could stand in for the SpO2, and that sample would be lost.
    model = calibrated(model, [])
    recording = night.read()
    recordings = [recording, replace(recording, spo2=None)][: 1 + (recording.spo2 is not None)]
    has_edr = bool(model.card.settings["edr"]) and recording.ecg is not None
    found = {}
    for each, reader in product(recordings, [model, without_edr(model)][: 1 + has_edr]):
        result = analyze(each, model=reader, edr=QUICKEST_EDR)
        found[result.provenance.labelled_from] = Point.of(result, *night.ahi_bounds)
    return [Sample(night.fold, signals, point) for signals, point in found.items() if point]


def calibrated(model: Model, fitted_to: Sequence[Sample]) -> Model:
    """Signals with too few nights for a calibration of their own take that of the beats."""

    def points(signals: str) -> list[Point]:
        return [sample.point for sample in fitted_to if sample.signals == signals]

    fitted = {
        signals: fit_with_spo2(points(signals), points(signals.replace("+spo2", "")))
        if "spo2" in signals
        else fit_calibration(points(signals))
        for signals in sorted({sample.signals for sample in fitted_to})
    }
    stored = {signals: asdict(each) for signals, each in fitted.items() if each}
    card = replace(model.card, calibration=stored.pop("beats", None), calibrations=stored)
    return replace(model, card=card)
