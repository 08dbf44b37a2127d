"""A continued model beside the one that it started from, on people whom neither had seen."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from analysis.datasets.public import is_withheld
from analysis.evaluation.bootstrap import interval
from analysis.evaluation.markdown import figure, markdown_table
from analysis.scoring.figures import MILD_AHI
from analysis.scoring.fitting import ILL_FROM_AHI
from analysis.training.continuing.model import Continued, Results
from analysis.training.metrics import MEASURES, Outcome, accuracy

#: Resampling fewer people gives too narrow an interval.
_FEWEST_PEOPLE = 5
_NO_BETTER = "The new model is no better than the old one"


def comparison(continued: Continued) -> str:
    models = {"Old": continued.old, "New": continued.new}
    if continued.new_without_edr:
        models["New, without its EDR"] = continued.new_without_edr
    is_known = all(outcome.night.is_person_known for outcome in continued.new.by_heart)
    title = "On people whom neither model saw" if is_known else "On nights that neither model saw"
    return f"## {title}\n\n{models_table(models)}\n\n{conclusion(continued.old, continued.new)}"


def models_table(models: Mapping[str, Results]) -> str:
    views: dict[str, Callable[[Results], list[Outcome]]] = {
        "All, without SpO2": lambda results: results.by_heart,
        "Those with SpO2": lambda results: results.with_spo2,
        "Apnea-ECG's withheld": lambda results: [
            o for o in results.by_heart if is_withheld(o.night.database, o.night.record)
        ],
    }
    rows = [
        [
            f"{title} ({len(outcomes)})",
            name,
            *(figure(measure(outcomes), pattern) for measure, pattern in MEASURES.values()),
            _count_called(_ill(outcomes), "apnea"),
            _count_called(_ill(outcomes), "normal"),
            _count_called(_healthy(outcomes), "normal"),
            _count_called(_healthy(outcomes), "apnea"),
        ]
        for title, view in views.items()
        for name, results in models.items()
        if (outcomes := view(results))
    ]
    calls = ["Ill: apnea", "Ill: normal", "Healthy: normal", "Healthy: apnea"]
    return markdown_table(["Nights", "Model", *MEASURES, *calls], rows)


def conclusion(old: Results, new: Results) -> str:
    """Better means more minutes right beyond chance, and worse in nothing that matters more."""
    if not new.by_heart:
        return "The models could not be compared: no night is of a person whom neither saw."
    gain, low, high = _gain(old.by_heart, new.by_heart)
    people = len({outcome.night.subject for outcome in new.by_heart})
    change = f"its accuracy by the minute changes by {100 * gain:+.1f} points"
    if people >= _FEWEST_PEOPLE:
        change += f" (95% interval {100 * low:+.1f} to {100 * high:+.1f})"
    if drawbacks := list(dict.fromkeys(_drawbacks(old, new))):
        return f"{_NO_BETTER}: {', and '.join(drawbacks)}. Without SpO2, {change}."
    if gain > 0 and people < _FEWEST_PEOPLE:
        return f"Too few people were compared to show that the new model is better: {change}."
    if low > 0:
        return f"The new model is better than the old one: without SpO2, {change}."
    return f"{_NO_BETTER}, as far as these nights show: without SpO2, {change}."


def _drawbacks(old: Results, new: Results) -> Iterator[str]:
    for before, after in ((old.by_heart, new.by_heart), (old.with_spo2, new.with_spo2)):
        if _called(_ill(after), "normal") > _called(_ill(before), "normal"):
            yield "it calls more ill nights normal"
        if _called(_healthy(after), "apnea") > _called(_healthy(before), "apnea"):
            yield "it calls more healthy nights apnea"
    if new.with_spo2 and _gain(old.with_spo2, new.with_spo2)[2] < 0:
        yield "with SpO2 it labels fewer minutes correctly"


def _gain(old: Sequence[Outcome], new: Sequence[Outcome]) -> tuple[float, float, float]:
    """In the share of minutes that are right, with its 95% interval."""

    def gain(pairs: list[tuple[Outcome, Outcome]]) -> float:
        before, after = zip(*pairs, strict=True)
        return accuracy(after) - accuracy(before)

    pairs = list(zip(old, new, strict=True))
    return gain(pairs), *interval(pairs, [outcome.night.subject for outcome in new], gain)


def _ill(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [o for o in outcomes if (bounds := o.night.ahi_bounds) and bounds[0] >= ILL_FROM_AHI]


def _healthy(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [o for o in outcomes if (bounds := o.night.ahi_bounds) and bounds[0] < MILD_AHI]


def _called(outcomes: Sequence[Outcome], decision: str) -> int:
    return sum(outcome.result.decision == decision for outcome in outcomes)


def _count_called(outcomes: Sequence[Outcome], decision: str) -> str:
    return f"{_called(outcomes, decision)} of {len(outcomes)}" if outcomes else "–"
