"""How far a result can be trusted: in two sentences, and as the model's table of tests."""

from dataclasses import dataclass

from analysis.datasets.public import TITLES
from analysis.models.card import WITH_SPO2
from analysis.scoring import Result
from apnea_web.reports.key_figures import are_labels_evidence
from apnea_web.studies.verdict import Verdict

#: By the keys of a model card's scores.
_COLUMNS = {
    "accuracy": ("Minutes right", "{:.0%}"),
    "sensitivity": ("Apnea minutes found", "{:.0%}"),
    "specificity": ("Normal minutes right", "{:.0%}"),
    "ahi_error": ("Mean AHI error", "{:.0f}"),
}
# A card says each row of the table in a sentence too.
_ROW_SENTENCE_START = "In unseen "
# Mild apnea is the hardest to tell, so tests with less of it than this flatter the model.
_USUAL_MILD_SHARE = 0.2


def outcome_sentences(result: Result, verdict: Verdict) -> str:
    """What a sleep laboratory found in the test nights that had the same automatic result."""
    provenance = result.provenance
    is_child = any(reason.code == "under-18" for reason in verdict.reasons)
    if is_child or not are_labels_evidence(result, verdict):
        return "The model's tests do not cover a night like this one, so they give no figure."
    by_decision = provenance.model.outcomes.get(provenance.labelled_from)
    if not by_decision:
        return _without_outcomes(result)
    unseen = "people" if provenance.model.unseen == "people" else "nights"
    tests = f"In tests on {unseen} that the model had never seen"
    if provenance.calibration and provenance.calibration.name:
        tests += ", under its own calibration and not this clinic's"
    counts = by_decision.get(result.decision, {})
    if not (total := sum(counts.values())):
        return f"{tests}, no night had this automatic result. There is no figure for it."
    mild = sum(each.get("5_to_15", 0) for each in by_decision.values())
    if mild < _USUAL_MILD_SHARE * sum(sum(each.values()) for each in by_decision.values()):
        tests += f" ({'few' if mild else 'none'} of them with mild apnea)"
    healthy, mild_count, ill = (
        counts.get(band) or "none" for band in ("under_5", "5_to_15", "15_or_more")
    )
    return (
        f"{tests}, {total} night{'s' * (total > 1)} had the same automatic result. A sleep "
        f"laboratory found moderate or severe apnea in {ill} of them, mild apnea in {mild_count}, "
        f"and no apnea in {healthy}."
    )


def _without_outcomes(result: Result) -> str:
    unknown = "How often its result for a whole night is right was not recorded."
    signals = result.provenance.labelled_from.split("+")
    shares = [
        share
        for database, scores in result.provenance.model.scores.items()
        if (share := scores.get("accuracy")) and (WITH_SPO2 in database) == ("spo2" in signals)
    ]
    if not shares or "beats" not in signals:
        return "This model has no recorded tests on these signals, so its accuracy is not known."
    span = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(shares), max(shares))))
    return f"In tests, the model agreed with a sleep laboratory on {span} of the minutes. {unknown}"


@dataclass(frozen=True)
class ModelTests:
    heads: list[str]
    #: One for each database. Empty for an untested model, or in a result of release 0.1.0.
    rows: list[list[str]]
    #: The rest of the model's card: what it was trained on, and how it decided nights.
    remarks: str


def model_tests(result: Result) -> ModelTests:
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
    return ModelTests(heads, rows, " ".join(remarks))


def _title(key: str) -> str:
    database, signals, rest = key.partition(WITH_SPO2)
    return TITLES.get(database, database) + signals + rest
