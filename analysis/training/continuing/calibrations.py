"""The calibrations of a continued model: the first one's, but for the signals that were taught."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from analysis.models import Card, Model
from analysis.scoring import Calibration
from analysis.scoring.clinic import FEWEST_CLINIC_NIGHTS
from analysis.scoring.fitting import Point, above_every_healthy_night, below_every_ill_night
from analysis.training.calibrating import Sample, calibrated
from analysis.training.continuing.start import also_with_edr


def recalibrated(
    model: Model, fitted_to: Sequence[Sample], *, first: Card, taught: Sequence[str]
) -> Model:
    """Too few nights for a calibration of their own can only make the first one's stricter."""
    stored = also_with_edr(_by_signals(first), first, model.card)
    fitted = refitted(model, fitted_to)
    for signals in taught:
        points = [sample.point for sample in fitted_to if sample.signals == signals]
        kept = Calibration.of(stored.get(signals) or first.calibration)
        own = Calibration.of(fitted.get(signals))
        if chosen := own or (kept and _stricter(kept, points)):
            stored[signals] = asdict(chosen)
    card = replace(model.card, calibration=stored.pop("beats", None), calibrations=stored)
    return replace(model, card=card)


def refitted(model: Model, fitted_to: Sequence[Sample]) -> dict[str, dict[str, Any]]:
    """The calibrations for which the nights are enough, by their signals."""
    return {
        signals: calibration
        for signals, calibration in _by_signals(calibrated(model, fitted_to).card).items()
        if sum(sample.signals == signals for sample in fitted_to) >= FEWEST_CLINIC_NIGHTS
    }


def _by_signals(card: Card) -> dict[str, dict[str, Any]]:
    return ({"beats": card.calibration} if card.calibration else {}) | card.calibrations


def _stricter(calibration: Calibration, points: Sequence[Point]) -> Calibration:
    if any(point.is_ill for point in points):
        calibration = below_every_ill_night(calibration, points)
    if any(point.is_healthy for point in points):
        calibration = above_every_healthy_night(calibration, points)
    return calibration
