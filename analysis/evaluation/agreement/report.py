"""The agreement page's tables for a folder of scored nights, without a server."""

from collections import defaultdict
from collections.abc import Sequence

from analysis.datasets.labelled_night import LabelledNight
from analysis.evaluation.agreement.figures import Pair
from analysis.evaluation.agreement.tables import agreement_tables, too_few
from analysis.evaluation.markdown import markdown_table
from analysis.evaluation.own_model import training_overlap
from analysis.method_table import MethodError
from analysis.models import Model
from analysis.training.running import run_models


def report(model: Model, nights: Sequence[LabelledNight], jobs: int) -> str:
    first_nights = {n.subject: (n, n.ahi) for n in reversed(nights) if n.ahi is not None}
    if not first_nights:
        raise MethodError(
            "None of these nights has a laboratory's AHI. It takes a scoring with events and sleep "
            "stages, or the column ahi in a nights.csv."
        )
    counted = [night for night, _ in first_nights.values()]
    outcomes = run_models([(night, model) for night in counted], jobs)
    by_signals = defaultdict(list)
    for outcome, (_, ahi) in zip(outcomes, first_nights.values(), strict=True):
        by_signals[outcome.signals].append(Pair(ahi, outcome.result.decision, outcome.result.ahi))
    parts = [training_overlap(model, counted)]
    for signals, pairs in sorted(by_signals.items()):
        parts += [f"## From {signals}, one night a person: {len(pairs)}", too_few(pairs)]
        for table in agreement_tables(pairs):
            rows = [[cell.replace("\n", " ") for cell in row] for row in table.rows]
            parts += [markdown_table(table.heads, rows), table.note]
    return "\n\n".join(filter(None, parts))
