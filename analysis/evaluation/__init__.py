"""A model or a method, measured in tables. The chain never imports this."""

from analysis.method_table import Method, MethodTable

#: Each is ``report(data: Path, jobs: int) -> str``, and gives Markdown.
TOPICS = MethodTable(
    "topic",
    __name__,
    {
        "baseline": Method("baseline methods on mitdb, beside the thesis", "baseline:report"),
        "detectors": Method("beat detectors on mitdb", "beats:report"),
        "edr": Method("every EDR against recorded breathing", "respiration.report:report"),
        "pace": Method(
            "the breathing rate on slowed and hastened bidmc", "respiration.pace:report"
        ),
        "apnea": Method("the papers' methods that need no ECG", "papers:report"),
        "paths": Method(
            "the methods that need the ECG, on what little there is", "ecg_excerpts:report"
        ),
        "full": Method(
            "all of the papers' tables, on a full copy of Apnea-ECG", "all_variants:report"
        ),
        "noise": Method("the default detector under noise, beside SleepECG", "beats:noise_report"),
        "rhythm": Method("atrial fibrillation, ectopy and pacing", "rhythm:report"),
        "default": Method("the default model, by its folds", "shipped_model:report"),
        "robustness": Method("its verdicts on spoilt nights", "robustness:report"),
        "stability": Method("its labels under other beats", "stability:report"),
    },
)

#: The topics of docs/published.md.
PUBLISHED = ("baseline", "detectors", "edr", "apnea", "paths")
