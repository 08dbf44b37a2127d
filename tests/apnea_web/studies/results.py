"""Results of each decision, made without a signal or a database."""

from functools import cache

from analysis.models import load_model
from apnea_web.studies.verdict import Alert
from tests.analysis.scoring.nights import minutes, night

_PROBABILITIES = {"apnea": 0.4, "normal": 0.05, "inconclusive": 0.095}


def of_model(*parts, research_model="", has_ecg=True, **options):
    model = {"name": research_model or "default", "method": research_model or "default"}
    model["sha256"] = load_model("default").sha256
    return night(*parts, provenance={"model": model, "input": {"has_ecg": has_ecg}}, **options)


@cache
def decided(decision, research_model=""):
    result = of_model(minutes(240, _PROBABILITIES[decision]), research_model=research_model)
    assert result.decision == decision
    return result


def alert(level="warning", code="pause", **fields):
    words = {"title": f"A {code}", "text": f"There is a {code}."}
    return Alert(code=code, level=level, **words | fields)
