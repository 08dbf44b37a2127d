"""A calibration of the clinic's own: proposed, tried on nights left out of it, and adopted."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.evaluation.agreement.figures import Pair, errors
from analysis.evaluation.agreement.tables import Table, overall_table
from analysis.method_table import MethodError
from analysis.models import Model, load_model, model_files
from analysis.scoring import (
    Calibration,
    Result,
    Review,
    refit_calibration,
    rescore,
    with_calibration,
)
from analysis.scoring.clinic import FEWEST_ILL_NIGHTS
from analysis.scoring.fitting import ILL_FROM_AHI
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, check
from apnea_web.accounts.models import Clinic, User
from apnea_web.accounts.services import lock_accounts
from apnea_web.agreement.compared import ComparedNight, once_each
from apnea_web.agreement.groups import describe_signals
from apnea_web.dates import format_date
from apnea_web.errors import Refused
from apnea_web.studies.models import Analysis

FOLD_COUNT = 10
#: Of one set of signals. So many leave enough to fit to when a fold is left out.
FEWEST_PEOPLE, FEWEST_ILL = 25, FEWEST_ILL_NIGHTS + 1
#: The newest count. More add little to a curve of two numbers, and are slow to read.
MOST_PEOPLE = 200
NEEDS = (
    f"A calibration of the clinic's own needs {FEWEST_PEOPLE} people with an estimate from the "
    f"same model and signals, {FEWEST_ILL} of them with a laboratory AHI of {ILL_FROM_AHI} or "
    "more. Simulated nights, and those that the model was trained on, do not count."
)


@dataclass(frozen=True)
class Trial:
    """The nights of one set of signals, each by a calibration that was fitted without it."""

    signals: str
    shipped: list[Pair]
    own: list[Pair]

    @property
    def table(self) -> Table:
        columns = {"The model's own": self.shipped, "The clinic's, cross-validated": self.own}
        title = f"From {describe_signals(self.signals.split('+'))}: {len(self.own)} people"
        return replace(overall_table(columns), title=title)

    @property
    def drawbacks(self) -> list[str]:
        found = []
        was, now = errors(self.shipped), errors(self.own)
        if was and now and round(now.mean_absolute, 1) >= round(was.mean_absolute, 1):
            found.append("Its estimate is no closer to the laboratory's than the model's own.")
        for fault, text in (
            ("is_missed", "It calls more people with apnea normal."),
            ("is_ill_and_undecided", "It leaves more people with apnea inconclusive."),
            ("is_false_alarm", "It finds apnea in more healthy people."),
        ):
            before, after = (sum(getattr(p, fault) for p in ps) for ps in (self.shipped, self.own))
            found += [text] * (after > before)
        return found


@dataclass(frozen=True)
class Proposal:
    calibration: dict[str, Any]
    trials: list[Trial]

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.calibration)


def fingerprint(calibration: dict[str, Any]) -> str:
    """Of its numbers, whatever its name."""
    text = json.dumps(calibration | {"name": ""}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def installed_model(sha256: str) -> Model | None:
    """None once its file is replaced or removed."""
    for name in model_files():
        with suppress(MethodError):
            if (model := load_model(name)).sha256 == sha256:
                return model
    return None


def fit_nights(nights: Sequence[ComparedNight], model: Model) -> dict[str, list[ComparedNight]]:
    """By the signals that labelled them, where there are enough."""
    usable = once_each(
        night
        for night in nights
        if night.model_sha256 == model.sha256
        and night.verdict.ahi.estimate is not None
        and not (night.study.is_simulated or night.is_trained_on or night.verdict.research_model)
    )
    by_signals = defaultdict(list)
    for night in sorted(usable, key=lambda night: night.study.created_at)[-MOST_PEOPLE:]:
        by_signals[night.labelled_from].append(night)
    return {
        signals: own
        for signals, own in sorted(by_signals.items())
        if len(own) >= FEWEST_PEOPLE
        and sum(night.laboratory_ahi >= ILL_FROM_AHI for night in own) >= FEWEST_ILL
    }


def propose(nights: Sequence[ComparedNight], model: Model) -> Proposal | None:
    """None with too few nights."""
    results: list[Result] = []
    ahis, trials = [], []
    for signals, own in fit_nights(nights, model).items():
        # In order of the AHI, so that every fold gets its share of the ill.
        own.sort(key=lambda night: (night.laboratory_ahi, night.study.created_at))
        own_results = [_as_shipped(night, model) for night in own]
        own_ahis = [night.laboratory_ahi for night in own]
        if trial := _cross_validate(signals, own_results, own_ahis):
            results += own_results
            ahis += own_ahis
            trials.append(trial)
    name = f"the clinic's own of {format_date(timezone.localdate())}, from {len(ahis)} people"
    calibration = refit_calibration(results, ahis, name)
    return Proposal(calibration, trials) if calibration else None


def adopt(*, actor: User, proposal: Proposal | None, seen: str) -> None:
    """For new analyses only. ``seen`` is the fingerprint of the proposal that was shown."""
    check(actor, Right.ADMINISTER)
    if proposal is None or proposal.fingerprint != seen:
        raise Refused("The nights have changed since you opened this page. Check the new figures.")
    _store(actor, proposal.calibration, f"Calibration adopted: {proposal.calibration['name']}")


def withdraw(*, actor: User) -> None:
    check(actor, Right.ADMINISTER)
    _store(actor, None, "Calibration withdrawn")


@transaction.atomic
def _store(actor: User, calibration: dict[str, Any] | None, detail: str) -> None:
    lock_accounts()
    clinic = Clinic.current()
    if clinic.calibration != calibration:
        clinic.calibration = calibration
        clinic.save(update_fields=["calibration"])
        audit.record(actor, audit.Action.CHANGED, clinic, detail)


def _as_shipped(night: ComparedNight, model: Model) -> Result:
    """Even if it was analysed under an earlier calibration of the clinic's."""
    result = Result.from_dict(
        Analysis.objects.get(pk=night.study.current_analysis_id or 0).result or {}
    )
    if not night.calibration:
        return result
    provenance = result.provenance
    shipped = {
        signals: Calibration.of(model.card.calibration_for(signals))
        for signals in provenance.calibrations
    }
    return rescore(replace(result, provenance=replace(provenance, calibrations=shipped)), Review())


def _cross_validate(signals: str, results: Sequence[Result], ahis: Sequence[float]) -> Trial | None:
    fitted = []
    for fold in range(FOLD_COUNT):
        others = [index for index in range(len(ahis)) if index % FOLD_COUNT != fold]
        fitted.append(refit_calibration([results[i] for i in others], [ahis[i] for i in others]))
    if not all(fitted):
        return None
    tried = (with_calibration(each, fitted[i % FOLD_COUNT]) for i, each in enumerate(results))
    shipped, own = (
        [Pair(ahi, each.decision, each.ahi) for ahi, each in zip(ahis, scored, strict=True)]
        for scored in (results, tried)
    )
    return Trial(signals, shipped, own)
