"""A clinic's own calibration, from its nights and its laboratory's AHIs.

It is plain JSON: ``{"name", "model_sha256", "by_signals": {"beats": {...}, "beats+spo2": {...}}}``.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from analysis.scoring.calibration import Calibration
from analysis.scoring.fitting import Point, below_every_ill_night, fit_curve
from analysis.scoring.result import Result
from analysis.scoring.review import Review
from analysis.scoring.summary import rescore

#: Of one set of signals, with at least this many of them ill.
FEWEST_CLINIC_NIGHTS, FEWEST_ILL_NIGHTS = 20, 5


def refit_calibration(
    results: Sequence[Result], ahis: Sequence[float], name: str = "the clinic's own"
) -> dict[str, Any] | None:
    """From automatic results of one model, one for each person. None if they are too few.

    The curve and the interval are fitted anew. The bound for "apnea" stays, and that for "normal"
    can only become stricter: a clinic's nights are too few to show that a looser one is safe.
    """
    models = {result.provenance.model.sha256 for result in results}
    if len(models) > 1:
        raise ValueError("A calibration belongs to one model, and these results are of several.")
    points, start = defaultdict(list), {}
    for result, ahi in zip(results, ahis, strict=True):
        signals, calibration = result.provenance.labelled_from, result.provenance.calibration
        if (
            calibration
            and result.ahi.estimate is not None
            and (point := Point.of(result.minutes, ahi, ahi))
        ):
            points[signals].append(point)
            start[signals] = calibration
    by_signals = {
        signals: asdict(below_every_ill_night(fit_curve(start[signals], own), own))
        for signals, own in points.items()
        if len(own) >= FEWEST_CLINIC_NIGHTS and sum(p.is_ill for p in own) >= FEWEST_ILL_NIGHTS
    }
    if not by_signals:
        return None
    return {"name": name, "model_sha256": models.pop(), "by_signals": by_signals}


def with_calibration(automatic: Result, calibration: Mapping[str, Any] | None) -> Result:
    """Scored anew; unchanged if the calibration is for another model, or for other signals."""
    provenance = automatic.provenance
    if not calibration or calibration["model_sha256"] != provenance.model.sha256:
        return automatic
    own = {
        signals: Calibration(**stored | {"name": calibration["name"]})
        for signals, stored in calibration["by_signals"].items()
        if signals in provenance.calibrations
    }
    if not own:
        return automatic
    provenance = replace(provenance, calibrations=provenance.calibrations | own)
    return rescore(replace(automatic, provenance=provenance), Review())
