"""Why a decision is what it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from analysis.notes import Note
from analysis.scoring.review import CONDITIONS


class Kind(Enum):
    #: The method does not apply, so there is no AHI.
    OBSTACLE = auto()
    #: Apnea could have gone unseen, so an estimate may be too low.
    BLIND_SPOT = auto()
    #: The signs are neither here nor there.
    DOUBT = auto()
    #: The night shows apnea.
    SIGN = auto()
    #: The night shows that there is little.
    ALL_CLEAR = auto()


#: Each code, with its kind and the few words that a list has room for.
REASONS = {
    **{code: (Kind.OBSTACLE, each.title) for code, each in CONDITIONS.items() if each.invalidates},
    "irregular-rhythm": (Kind.OBSTACLE, "Irregular rhythm"),
    "fixed-rate": (Kind.OBSTACLE, "Fixed heart rate"),
    "too-little-signal": (Kind.OBSTACLE, "Too little signal"),
    "lost-signal": (Kind.OBSTACLE, "Gaps in the signal"),
    "coarse-timing": (Kind.OBSTACLE, "Beats timed too coarsely"),
    "misread-beats": (Kind.OBSTACLE, "Ectopic or misread beats"),
    "oximeter-alone": (Kind.OBSTACLE, "Oximeter alone"),
    "little-sleep": (Kind.OBSTACLE, "Too little sleep"),
    "no-sleep-window": (Kind.OBSTACLE, "No night marked"),
    "much-unscored": (Kind.BLIND_SPOT, "Much of the night unscored"),
    "blunted-response": (Kind.BLIND_SPOT, "Heart rate varies little"),
    "many-odd-beats": (Kind.BLIND_SPOT, "Many ectopic beats"),
    "frequent-desaturations": (Kind.BLIND_SPOT, "Frequent desaturations"),
    "hypoxaemia": (Kind.BLIND_SPOT, "Long hypoxaemia"),
    "signals-disagree": (Kind.BLIND_SPOT, "Heart and oximeter disagree"),
    "file-left-out": (Kind.BLIND_SPOT, "File left out"),
    "dropped-sleep": (Kind.BLIND_SPOT, "Part of the night left out"),
    "nights-differ": (Kind.DOUBT, "Nights differ"),
    "borderline": (Kind.DOUBT, "Borderline"),
    "uncalibrated-model": (Kind.DOUBT, "Uncalibrated model"),
    "high-estimate": (Kind.SIGN, "High estimate"),
    "apnea-minutes": (Kind.SIGN, "Apnea minutes"),
    "desaturations": (Kind.SIGN, "Desaturations"),
    "spo2-pattern": (Kind.SIGN, "Apnea in the SpO2"),
    "low-estimate": (Kind.ALL_CLEAR, "Low estimate"),
}


@dataclass(frozen=True)
class Reason(Note):
    """Only the code and the text are stored. The rest follows from the code."""

    @property
    def kind(self) -> Kind:
        return self._entry[0]

    @property
    def title(self) -> str:
        return self._entry[1]

    @property
    def _entry(self) -> tuple[Kind, str]:
        # A later release may have stored a code that this one does not know.
        return REASONS.get(self.code, (Kind.DOUBT, self.code.replace("-", " ").capitalize()))


def withholds_ahi(reasons: Iterable[Reason]) -> bool:
    return any(reason.kind is Kind.OBSTACLE for reason in reasons)


def shows_signs_of_apnea(reasons: Iterable[Reason]) -> bool:
    """Faint ones too."""
    faint = ("borderline", "signals-disagree", "frequent-desaturations", "hypoxaemia")
    return any(reason.kind is Kind.SIGN or reason.code in faint for reason in reasons)


def may_be_higher(reasons: Iterable[Reason]) -> bool:
    """Whether the AHI's interval may fall short of the truth."""
    reasons = list(reasons)
    # Where only the oximeter shows apnea, the estimate has missed it.
    is_missed = [reason.code for reason in reasons] == ["desaturations"]
    return is_missed or any(reason.kind is Kind.BLIND_SPOT for reason in reasons)
