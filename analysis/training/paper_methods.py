"""Training the papers' methods, and testing them on what was left out."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.arrays import FloatArray
from analysis.classifiers import APNEA_METHODS, fitting
from analysis.classifiers.paper_method import PAPER_CHAIN, PaperMethod
from analysis.datasets.loading import LabelledNight, fit_length
from analysis.features.beat_series import CHEST
from analysis.method_table import MethodError
from analysis.models import Card, Model
from analysis.preparation import prepare_night
from analysis.respiration import EDR_METHODS
from analysis.training.metrics import Outcome
from analysis.training.parallel import map_parallel
from analysis.training.running import run_model


@dataclass(frozen=True)
class Variant:
    method: str
    classifier: str
    #: An EDR's name, several joined by "+", "chest", or None.
    edr: str | None

    def __post_init__(self) -> None:
        paper = self.paper
        if self.classifier not in paper.classifiers:
            raise MethodError(
                f"{self.method} has these classifiers: {', '.join(paper.classifiers)}."
            )
        if self.edr and paper.edr is None:
            raise MethodError(f"{self.method} takes no EDR.")
        if not self.edr and paper.edr and not paper.edr_is_optional:
            raise MethodError(f"{self.method} needs an EDR. From beats alone, choose rsa.")
        names = self.edr.split("+") if self.edr and paper.edr_is_optional else [self.edr]
        for name in set(names) - {CHEST, None}:
            EDR_METHODS.check(str(name))

    @property
    def paper(self) -> PaperMethod:
        return APNEA_METHODS.load(self.method)

    @property
    def card(self) -> Card:
        title = dict(APNEA_METHODS.choices)[self.method]
        reads = self.edr or ("RR alone" if self.paper.edr else None)
        if (self.method, self.edr) == ("hrv-edr", "rsa"):
            reads = "the heart-rate half alone"
        return Card(
            name=self.method,
            title=", ".join(filter(None, (title, reads, self.classifier))),
            method=self.method,
            needs_ecg=self.paper.always_needs_ecg or self.edr not in (None, "rsa", CHEST),
            settings={"classifier": self.classifier, "edr": self.edr},
            chain=PAPER_CHAIN,
        )


@dataclass(frozen=True, eq=False)
class Rows:
    """A night's labelled and usable minutes."""

    night: LabelledNight
    features: FloatArray
    apnea: FloatArray


def extract_rows(variant: Variant, nights: Sequence[LabelledNight], jobs: int) -> list[Rows]:
    """They serve every classifier of the variant's method and EDR."""
    return map_parallel(partial(_rows, variant=variant), nights, jobs=jobs, title="Features")


def fit_model(variant: Variant, rows: Sequence[Rows]) -> Model:
    people = np.concatenate([np.full(len(each.apnea), each.night.subject) for each in rows])
    arrays = fitting.fit(
        variant.paper,
        variant.classifier,
        np.vstack([each.features for each in rows]),
        np.concatenate([each.apnea for each in rows]) == 1,
        np.unique(people, return_inverse=True)[1],
    )
    return Model(variant.card, arrays)


def cross_validate(
    variant: Variant, rows: Sequence[Rows], group_of: Callable[[LabelledNight], Hashable], jobs: int
) -> list[Outcome]:
    """Each group is left out in turn. Nothing if there is only one."""

    def leave_out(group: Hashable) -> list[Outcome]:
        model = fit_model(variant, [each for each in rows if group_of(each.night) != group])
        return [run_model(each.night, model) for each in rows if group_of(each.night) == group]

    groups = list(dict.fromkeys(group_of(each.night) for each in rows))
    if len(groups) < 2:
        return []
    parts = map_parallel(
        leave_out, groups, jobs=jobs, title=f"{variant.method}, {variant.classifier}"
    )
    return [outcome for part in parts for outcome in part]


def _rows(labelled: LabelledNight, variant: Variant) -> Rows:
    recording = labelled.read()
    if variant.card.needs_ecg and recording.ecg is None:
        raise MethodError(
            f"{variant.card.title} needs the ECG, and {labelled.record} has only beats. Get the "
            "signals with --download, or train rr-edr with --edr none, or hrv-edr with --edr rsa."
        )
    night = prepare_night(recording, PAPER_CHAIN["baseline"], PAPER_CHAIN["detector"]).night
    apnea = fit_length(labelled.apnea, night.minute_count)
    keep = night.usable & ~np.isnan(apnea)
    return Rows(labelled, variant.paper.extract(night, variant.edr)[keep], apnea[keep])
