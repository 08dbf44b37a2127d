"""A model's calibrations, one for each set of signals, from nights that it had not seen."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from analysis.datasets.labelled_night import LabelledNight
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.scoring.fitting import Point, fit_calibration, fit_with_spo2
from analysis.scoring.lights import is_within
from analysis.scoring.readings import Reading, labelled
from analysis.training.running import QUICKEST_EDR, without_edr

#: Settings that follow from how the model was trained, and that each of its calibrations carries.
_LIMITS = ("least_present", "least_sleep_share")


@dataclass(frozen=True)
class Sample:
    fold: int
    signals: str
    point: Point


def samples(night: LabelledNight, model: Model) -> list[Sample]:
    """The night with each choice of its signals."""
    if night.ahi_bounds is None:
        return []
    recording = night.read()
    has_edr = bool(model.card.settings["edr"]) and recording.ecg is not None
    found = {}
    for reader in [model, without_edr(model)][: 1 + has_edr]:
        result = analyze(recording, model=reader, edr=QUICKEST_EDR)
        counted = [m for m in result.minutes if is_within(m.start_s, result.sleep.windows)]
        for signals in result.provenance.calibrations:
            minutes = [labelled(m, Reading.of(signals), spo2_excluded=False) for m in counted]
            found[signals] = Point.of(minutes, *night.ahi_bounds)
    return [Sample(night.fold, signals, point) for signals, point in found.items() if point]


def calibrated(model: Model, fitted_to: Sequence[Sample]) -> Model:
    """Signals with too few nights for a calibration of their own take that of the beats."""

    def points(signals: str) -> list[Point]:
        return [sample.point for sample in fitted_to if sample.signals == signals]

    fitted = {
        signals: fit_with_spo2(points(signals), points(signals.replace("+spo2", "")))
        if "+spo2" in signals
        else fit_calibration(points(signals))
        for signals in sorted({sample.signals for sample in fitted_to})
    }
    limits = {name: value for name, value in model.card.settings.items() if name in _LIMITS}
    stored = {signals: asdict(each) | limits for signals, each in fitted.items() if each}
    card = replace(model.card, calibration=stored.pop("beats", None), calibrations=stored)
    return replace(model, card=card)
