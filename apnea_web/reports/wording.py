"""What every form of a report says of its signals, its method and its limits."""

from dataclasses import asdict
from typing import NamedTuple

from analysis.notes import Note
from analysis.scoring import Result
from analysis.settings import METHOD_TABLES, Settings
from analysis.user_text import quoted
from apnea_web.studies.verdict import Verdict

NOT_A_DEVICE = "Apnea Web is a screening aid, not a certified medical device."
SIMULATED = "Simulated night: this is no patient's recording, and says nothing about accuracy."
UNSIGNED = "No physician has signed this report. Base no decision on the automatic result alone."
_HEART_LIMITS = (
    "Airflow and breathing effort are not scored, and sleep is estimated without an EEG. The "
    "method cannot tell obstructive from central apnea. It can miss hypopneas, above all where the "
    "heart responds little, and it can take leg movements and other arousals for apnea. It does "
    "not apply to children. A paced, fibrillating or transplanted heart cannot show apnea."
)
_OXIMETER_LIMITS = (
    "An oximeter alone can show apnea but cannot rule it out, because many apneas and hypopneas "
    "cause no fall of the SpO2. It gives no AHI, does not tell sleep from waking, and cannot tell "
    "obstructive from central apnea. Lung or heart disease can cause desaturations too. The method "
    "does not apply to children."
)
_SIGNAL_TITLES = {
    "beats": "the timing of the heartbeats",
    "spo2": "the SpO2",
    "edr": "the ECG-derived respiration (EDR)",
}
_STAGE_TITLES = {"baseline": "Cleaning the ECG", "detector": "Finding beats", "edr": "Breathing"}


class Figure(NamedTuple):
    title: str
    value: str
    detail: str = ""


class FileRow(NamedTuple):
    name: str
    held: str
    is_used: bool
    #: Why it was not used.
    cause: str
    #: Whether it went unused, with no alert that says so.
    needs_notice: bool

    @property
    def fate(self) -> str:
        return "Used." if self.is_used else f"Not used. {self.cause}".strip()


def describe_signals(result: Result) -> str:
    """What was recorded, in a few words."""
    if not result.has_heart:
        return "Oximeter alone"
    heart = "ECG" if result.provenance.input.has_ecg else "Heartbeats (no ECG trace)"
    return f"{heart} and oximeter" if has_spo2(result) else heart


def describe_source(result: Result) -> str:
    source = result.provenance.input
    if not result.has_heart:
        return f"{source.format}, SpO2 alone"
    oximeter = ", with SpO2" if has_spo2(result) else ""
    if not source.has_ecg:
        return f"{source.format}{oximeter}, without the ECG"
    return f"{source.format}, lead {quoted(source.channel or '')} at {source.fs:.5g} Hz{oximeter}"


def describe_files(result: Result) -> list[FileRow]:
    """Empty for a result from before release 0.3.0."""
    rows = []
    for file in result.files:
        held, cause = file.held[:1].upper() + file.held[1:], file.cause
        if file.name in result.foreign_files:
            cause += " A reviewer has said that it does not belong to this night."
        needs_notice = not (file.is_used or file.is_lost)
        rows.append(FileRow(file.name, held, file.is_used, cause, needs_notice))
    return rows


def cautions_beside(result: Result, verdict: Verdict) -> list[Note]:
    """Those that no alert says already."""
    alerts = " ".join(alert.text for alert in verdict.all_alerts)
    return [caution for caution in result.cautions if caution.text not in alerts]


def describe_notes(result: Result) -> list[str]:
    """Each repair or guess made in reading, unless the list of files says the same."""
    causes = " ".join(file.cause for file in result.files)
    return [note.text for note in result.notes if note.text not in causes]


def has_spo2(result: Result) -> bool:
    """A result from before release 0.3.0 tells it only by its minutes."""
    return result.provenance.input.has_spo2 or any(m.spo2_lowest for m in result.minutes)


def has_labels(result: Result) -> bool:
    return any(minute.probability is not None for minute in result.minutes)


def describe_method(result: Result) -> str:
    """For a reader who has never heard of the method."""
    provenance = result.provenance
    *others, last = (_SIGNAL_TITLES[name] for name in result.signals_used)
    signals = f"{', '.join(others)} and {last}" if others else last
    if not has_labels(result):
        return "No minute of this recording could be labelled as apnea or normal."
    sentences = [f"A computer model labelled each minute as apnea or normal, from {signals}."]
    if "beats" in result.signals_used:
        sentences.append("The heart slows during an apnea, and speeds up as breathing resumes.")
    if result.ahi.estimate is not None:
        sentences.append(
            "The AHI is estimated from those minutes, not counted; nine times in ten a sleep "
            "laboratory's AHI should lie within the likely range."
        )
    if provenance.calibration and result.has_heart:
        sentences.append(f"Calibration: {describe_calibration(result)}.")
    return " ".join(sentences)


def describe_steps(result: Result) -> str:
    """The method of each stage that this recording passed, by its technical name."""
    provenance = result.provenance
    steps = [
        f"{title}: {dict(METHOD_TABLES[stage].choices).get(name, name)}."
        for stage, title in _STAGE_TITLES.items()
        if provenance.input.has_ecg and (name := provenance.settings.get(stage))
    ]
    return " ".join([*steps, f"Labelling minutes: {provenance.model.title}."])


def describe_unusual_steps(result: Result) -> str:
    """Empty where every stage ran by its usual method."""
    usual = asdict(Settings())
    chosen = {s: name for s, name in result.provenance.settings.items() if name != usual.get(s)}
    steps = "".join(f" · {stage.replace('_', ' ')} {name}" for stage, name in chosen.items())
    return steps if result.provenance.input.has_ecg else ""


def describe_limits(result: Result) -> str:
    return _HEART_LIMITS if result.has_heart else _OXIMETER_LIMITS


def describe_terms(result: Result) -> str:
    """The abbreviations that this night's report uses."""
    terms = ["AHI: the number of apneas and hypopneas in an hour of sleep."]
    if result.oximetry:
        terms += [
            "ODI: how many times an hour the SpO2 falls by at least 3 or 4 points; a device's "
            "own software may count fewer.",
            "Hypoxic burden: the depth times the length of those falls, summed over an hour.",
        ]
    if result.provenance.input.has_ecg:
        terms.append("EDR: breathing as it shows in the ECG's shape, which is not airflow.")
    return " ".join(terms)


def describe_calibration(result: Result) -> str:
    calibration = result.provenance.calibration
    return calibration.name or "the model's own" if calibration else "none"
