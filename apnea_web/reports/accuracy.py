"""How the model of a result did in its tests, as a small table."""

from dataclasses import dataclass

from analysis.datasets.public import TITLES
from analysis.models.card import WITH_SPO2
from analysis.scoring import Result

#: By the keys of a model card's scores.
_COLUMNS = {
    "accuracy": ("Minutes right", "{:.0%}"),
    "sensitivity": ("Apnea minutes found", "{:.0%}"),
    "specificity": ("Normal minutes right", "{:.0%}"),
    "ahi_error": ("Mean AHI error", "{:.0f}"),
}
# A card says each row of the table in a sentence too.
_ROW_SENTENCE_START = "In unseen "


@dataclass(frozen=True)
class Accuracy:
    heads: list[str]
    #: One for each database. None for an untested model, or in a result of release 0.1.0.
    rows: list[list[str]]
    #: The rest of the model's card: what it was trained on, and how it decided nights.
    remarks: str


def _title(key: str) -> str:
    database, signals, _ = key.partition(WITH_SPO2)
    return TITLES.get(database, database) + signals


def model_accuracy(result: Result) -> Accuracy:
    model = result.provenance.model
    rows = [
        [_title(database)]
        + [
            "–" if scores.get(name) is None else pattern.format(scores[name])
            for name, (_, pattern) in _COLUMNS.items()
        ]
        for database, scores in model.scores.items()
    ]
    remarks = [s for s in model.summary if not (rows and s.startswith(_ROW_SENTENCE_START))]
    heads = [f"In unseen {model.unseen} of", *(title for title, _ in _COLUMNS.values())]
    return Accuracy(heads, rows, " ".join(remarks))
