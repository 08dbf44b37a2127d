"""What every form of a report says of its source, its method and its limits."""

from analysis.scoring import Result
from analysis.settings import METHOD_TABLES

NOT_A_DEVICE = "Apnea Web is a screening aid, not a certified medical device."
SIMULATED = "Simulated night: this is no patient's recording, and says nothing about accuracy."
LIMITS = (
    "Apnea is inferred from the heart's response to it, and from the oximeter where there is one. "
    "Airflow and effort are not scored, and sleep is estimated without an EEG. The method cannot "
    "tell obstructive from central events, and can miss hypopneas, most of all where the heart's "
    "response is blunted. Leg movements and other arousals can imitate apnea. It does not apply to "
    "children, or to a paced, fibrillating or transplanted heart."
)
_SIGNAL_TITLES = {"beats": "beat times", "spo2": "SpO2", "edr": "the ECG-derived respiration"}


def describe_source(result: Result) -> str:
    source = result.provenance.input
    oximeter = " and SpO2" if result.oximetry else ""
    if not source.has_ecg:
        return f"{source.format}{oximeter}, without the ECG"
    return f"{source.format}, lead “{source.channel}” at {source.fs:.5g} Hz{oximeter}"


def describe_method(result: Result) -> str:
    provenance = result.provenance

    def title(stage: str) -> str:
        name = provenance.settings[stage]
        return dict(METHOD_TABLES[stage].choices).get(name, name)

    steps = [f"Breathing: {title('edr')}."]
    if provenance.input.has_ecg:
        steps[:0] = [f"Baseline: {title('baseline')}.", f"Beats: {title('detector')}."]
    signals = " and ".join(_SIGNAL_TITLES[name] for name in result.signals_used)
    steps.append(f"Minutes: {provenance.model.title}, reading {signals}.")
    return " ".join([*steps, f"Calibration: {describe_calibration(result)}."])


def describe_calibration(result: Result) -> str:
    calibration = result.provenance.calibration
    return calibration.name or "the model's own" if calibration else "none"
