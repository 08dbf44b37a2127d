"""A verdict's headline, its advice, and its AHI in words."""

from collections.abc import Iterable

from analysis.scoring import SEVERITY_BOUNDS, Ahi, Reason
from apnea_web.studies.verdict.circumstances import Circumstances
from apnea_web.studies.verdict.figures import whole

HEADLINES = {
    "apnea": "Sleep apnea likely",
    "normal": "Moderate or severe apnea unlikely; mild not ruled out",
    "inconclusive": "Inconclusive",
}
NOT_RULED_OUT = "A negative screening does not rule out sleep apnea."
#: From here, the Epworth score counts as excessive daytime sleepiness.
_SLEEPY_EPWORTH = 11
#: From here, in kg/m², apnea is too likely for a screening to be the last word.
_HIGH_BMI = 35
_SLEEP_TEST = "polysomnography or a home sleep apnea test"
_SCORE_SENSORS = "This recording also holds airflow and effort: have those scored"


def headline(conclusion: str, *, on_treatment: bool) -> str:
    finding, semicolon, limit = HEADLINES[conclusion].partition(";")
    return f"{finding}{', on treatment' * on_treatment}{semicolon}{limit}"


def risk_factors(circumstances: Circumstances) -> list[str]:
    """Why a patient needs a sleep test even after a normal screening."""
    epworth, bmi, found = circumstances.epworth, circumstances.bmi, []
    if epworth is not None and epworth >= _SLEEPY_EPWORTH:
        found.append(f"is sleepy (Epworth {epworth})")
    if bmi is not None and bmi >= _HIGH_BMI:
        found.append(f"has a BMI of {bmi:g}")
    return found


def advice(conclusion: str, circumstances: Circumstances, *, is_urgent: bool) -> str:
    sentences = [_next_step(conclusion, circumstances)]
    if is_urgent:
        sentences.insert(0, "The urgent alert needs a physician's prompt attention.")
    if circumstances.on_treatment:
        sentences.append(
            "The night was recorded on treatment, so it does not show the untreated state and is "
            "no reason to stop the treatment."
        )
    return " ".join(sentences)


def _next_step(conclusion: str, circumstances: Circumstances) -> str:
    can_be_scored = circumstances.has_airflow_and_effort
    if conclusion == "apnea":
        return f"{_SCORE_SENSORS} to confirm." if can_be_scored else f"Confirm with {_SLEEP_TEST}."
    if conclusion == "inconclusive":
        step = _SCORE_SENSORS if can_be_scored else "If apnea is suspected, test by another method"
        return f"This is not a normal result. {step}."
    if risks := " and ".join(risk_factors(circumstances)):
        step = f"a sleep test is advised all the same: {_SLEEP_TEST}"
        if can_be_scored:
            step = f"look further all the same. {_SCORE_SENSORS}"
        return f"The patient {risks}, so {step}. {NOT_RULED_OUT}"
    step = _SCORE_SENSORS if can_be_scored else "Test further"
    return f"{NOT_RULED_OUT} Mild apnea above all can go unseen. {step} if symptoms suggest it."


def marked_estimate(ahi: Ahi) -> float | None:
    """The method cannot tell no apnea from mild apnea, so no estimate under 5 is singled out."""
    return None if ahi.estimate is None or ahi.estimate < SEVERITY_BOUNDS[0] else ahi.estimate


def ahi_words(ahi: Ahi, *, may_be_higher: bool) -> tuple[str, str]:
    """In brief and in full: "about 22", and "about 22 (likely range 10 to 46)"."""
    if ahi.low is None or ahi.high is None:
        return "", ""
    span, caveat = f"{whole(ahi.low)} to {whole(ahi.high)}", ", may be higher" * may_be_higher
    estimate = marked_estimate(ahi)
    if estimate is None:
        return span, f"{span} (likely range{caveat})"
    about = f"about {whole(estimate)}"
    return about, f"{about} (likely range {span}{caveat})"


def listed(reasons: Iterable[Reason]) -> str:
    """Their titles, as one phrase."""
    titles = list(dict.fromkeys(reason.title for reason in reasons))
    return ", ".join([*titles[:1], *(title[0].lower() + title[1:] for title in titles[1:])])


def research_notice(model_name: str) -> str:
    return (
        f"For research only. The model “{model_name}” reproduces a paper, and can call a healthy "
        "night apnea. Base no clinical decision on it."
    )
