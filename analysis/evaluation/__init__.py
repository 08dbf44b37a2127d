"""Data sets, training and measures. The chain never imports this."""

from analysis.method_table import Method, MethodTable

#: Each is ``report(data: Path, jobs: int) -> str``, and gives Markdown.
TOPICS = MethodTable(
    "topic",
    __name__,
    {
        "baseline": Method("baseline methods on mitdb, beside the thesis", "baseline:report"),
        "detectors": Method("beat detectors on mitdb", "beats:report"),
        "edr": Method("every EDR against recorded breathing", "respiration:report"),
        "apnea": Method("the papers' methods that beat times can train", "papers:report"),
        "paths": Method("the methods that need the ECG, on what little there is", "paths:report"),
        "full": Method("all of the papers' tables, on a full copy of Apnea-ECG", "full:report"),
        "noise": Method("the default detector under noise, beside SleepECG", "beats:noise_report"),
        "rhythm": Method("atrial fibrillation, ectopy and pacing", "rhythm:report"),
        "default": Method("the default model, by its folds", "default.report:report"),
        "stability": Method("its labels under other beats", "default.stability:report"),
    },
)

#: The topics of docs/published.md.
PUBLISHED = ("baseline", "detectors", "edr", "apnea", "paths")
