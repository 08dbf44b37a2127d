"""Any model on any labelled nights, with and without the EDR where it reads one."""

from collections import Counter
from collections.abc import Sequence

from analysis.datasets.labelled_night import LabelledNight
from analysis.evaluation.score_tables import decisions_table, scores_table
from analysis.models import Model
from analysis.training.metrics import Outcome
from analysis.training.running import run_models, run_without_edr


def measure(model: Model, nights: Sequence[LabelledNight], jobs: int) -> str:
    pairs = [(night, model) for night in nights]
    tables = outcome_tables(run_models(pairs, jobs) + run_without_edr(pairs, jobs))
    return "\n\n".join(filter(None, (tables, training_overlap(model, nights))))


def training_overlap(model: Model, nights: Sequence[LabelledNight]) -> str:
    """Empty if the model has seen none of them."""
    trained_on = {record for records in model.card.records.values() for record in records}
    seen = sum(night.record in trained_on for night in nights)
    text = f"The model was trained on {seen} of these nights, so this overstates its accuracy."
    return text if seen else ""


def outcome_tables(outcomes: Sequence[Outcome]) -> str:
    """Nights that were scored twice stand apart, so that like is compared with like."""
    counts = Counter(outcome.night for outcome in outcomes)
    parts = _tables([outcome for outcome in outcomes if counts[outcome.night] == 1])
    if twice := _tables([outcome for outcome in outcomes if counts[outcome.night] > 1]):
        parts += ["The nights that have their ECG, with and without the EDR:", *twice]
    return "\n\n".join(parts)


def _tables(outcomes: Sequence[Outcome]) -> list[str]:
    if not outcomes:
        return []
    has_ahi = any(outcome.night.ahi_bounds for outcome in outcomes)
    return [scores_table(outcomes), *([decisions_table(outcomes)] if has_ahi else [])]
