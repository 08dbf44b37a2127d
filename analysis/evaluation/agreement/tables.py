"""The figures of agreement in words, alike on the page, in its exports and on the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.evaluation.agreement import figures
from analysis.evaluation.agreement.figures import Pair, Share
from analysis.scoring import SEVERITIES, SEVERITY_BOUNDS

#: With fewer, the interval of a share can be over 35 points wide.
ENOUGH_PEOPLE = 30
#: On each side of a cut-off.
ENOUGH_OF_A_KIND = 10
_BANDS = ("None, under 5", "Mild, 5 to 15", "Moderate, 15 to 30", "Severe, 30 or more")
_AT_CUTOFF = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "inconclusive": "Inconclusive",
    "conclusive_sensitivity": "Sensitivity where conclusive",
    "conclusive_specificity": "Specificity where conclusive",
}


@dataclass(frozen=True)
class Table:
    title: str
    heads: list[str]
    #: Each begins with its name. A cell's second line is its count or interval.
    rows: list[list[str]]
    note: str = ""


def agreement_tables(pairs: Sequence[Pair]) -> list[Table]:
    return [cutoff_table(pairs), overall_table({"Result": pairs}), severity_table(pairs)]


def too_few(pairs: Sequence[Pair]) -> str:
    """Empty if there are enough nights for every figure."""
    if len(pairs) < ENOUGH_PEOPLE:
        return (
            f"Too few nights to judge by: {len(pairs)}, where at least {ENOUGH_PEOPLE} people are "
            "needed. Read the intervals, not the figures."
        )
    thin = []
    for cutoff in SEVERITY_BOUNDS:
        above = sum(pair.laboratory_ahi >= cutoff for pair in pairs)
        for name, count in (("sensitivity", above), ("specificity", len(pairs) - above)):
            if count < ENOUGH_OF_A_KIND:
                thin.append(f"the {name} at {cutoff} (from {count})")
    if not thin:
        return ""
    return f"Too few nights to judge {', '.join(thin)}. Each needs {ENOUGH_OF_A_KIND}."


def cutoff_table(pairs: Sequence[Pair]) -> Table:
    found = [figures.at_cutoff(pairs, cutoff) for cutoff in SEVERITY_BOUNDS]
    return Table(
        "Sensitivity and specificity",
        ["At an AHI of", *(f"{cutoff} or more" for cutoff in SEVERITY_BOUNDS)],
        [
            [title, *(_share(getattr(each, name)) for each in found)]
            for name, title in _AT_CUTOFF.items()
        ],
        "At 5 the decision counts, and at 15 and 30 the estimate of a conclusive night. In the "
        "first two rows an inconclusive night counts as wrong. Brackets hold 95% intervals.",
    )


def severity_table(pairs: Sequence[Pair]) -> Table:
    counts = figures.severity_counts(pairs)
    has_ungraded = any(grade == "ungraded" for _, grade in counts)
    grades = [*SEVERITIES, *["ungraded"] * has_ungraded, "inconclusive"]
    return Table(
        "Severity",
        ["Laboratory", *map(str.capitalize, grades)],
        [
            [band, *(str(counts[severity, grade]) for grade in grades)]
            for band, severity in zip(_BANDS, SEVERITIES, strict=True)
        ],
        "The columns are ours, by the estimate."
        + " Ungraded nights were called apnea without an estimate of 5 or more." * has_ungraded,
    )


def overall_table(columns: Mapping[str, Sequence[Pair]]) -> Table:
    """One column for each way of scoring the same nights."""
    cells = [_overall(pairs) for pairs in columns.values()]
    return Table(
        "The estimate and the decision",
        ["Measure", *columns],
        [[name, *(each[name] for each in cells)] for name in cells[0]],
        "Errors are our estimate less the laboratory's AHI, in events an hour, on every night that "
        "has an estimate. Brackets hold 95% intervals.",
    )


def signed(value: float) -> str:
    return f"{value:+z.1f}".replace("-", "−")


def _overall(pairs: Sequence[Pair]) -> dict[str, str]:
    errors = figures.errors(pairs)
    bias = signed(errors.bias) if errors else "–"
    if errors and errors.bias_interval:
        bias += f"\n({_span(errors.bias_interval)})"
    return {
        "Nights with an estimate": f"{errors.count if errors else 0} of {len(pairs)}",
        "Mean absolute error": f"{errors.mean_absolute:.1f}" if errors else "–",
        "Bias": bias,
        "Limits of agreement": _span(errors.limits) if errors and errors.limits else "–",
        "AHI within our 90% interval": _share(figures.coverage(pairs)),
        "Called normal, AHI 5 or more": str(sum(pair.is_missed for pair in pairs)),
        "Inconclusive, AHI 15 or more": str(sum(pair.is_ill_and_undecided for pair in pairs)),
        "Called apnea, AHI under 5": str(sum(pair.is_false_alarm for pair in pairs)),
    }


def _span(ends: tuple[float, float]) -> str:
    return " to ".join(map(signed, ends))


def _share(share: Share) -> str:
    if not share.total:
        return "–\nno such night"
    low, high = (_percent(end) for end in share.interval)
    return f"{_percent(share.count / share.total)}% ({low}–{high})\n{share.count} of {share.total}"


def _percent(fraction: float) -> int:
    """Only all is 100, and only none is 0."""
    percent = round(100 * fraction, 6)
    return int(percent) if percent in (0, 100) else min(max(int(percent + 0.5), 1), 99)
