"""Every EDR method and breathing rate against recorded breathing."""

from pathlib import Path

from analysis.datasets.loading import database_folder
from analysis.evaluation.respiration import sections
from analysis.evaluation.respiration.scores import RecordScores, score_record
from analysis.recording import RecordingError
from analysis.training.parallel import map_parallel

DATABASES = ("bidmc", "slpdb-signal", "fantasia")


def report(data: Path, jobs: int) -> str:
    scores = {name: _score_database(database_folder(data, name), jobs) for name in DATABASES}
    parts = {
        "The default chain": sections.default_chain(scores),
        "Confidence of the breathing rate": sections.confidence(scores),
        **{f"Every EDR on {name}": sections.every_method(scores[name]) for name in DATABASES},
        "Beside the papers, on fantasia": sections.beside_papers(scores["fantasia"]),
        "The homomorphic filter's type": sections.filter_types(scores),
        "Error of each breathing rate method": sections.rate_methods(scores),
    }
    return "\n\n".join(f"### {title}\n\n{text}" for title, text in parts.items())


def _score_database(folder: Path, jobs: int) -> list[RecordScores]:
    headers = sorted(folder.glob("*.hea"))
    if not headers:
        raise RecordingError(f"There is no WFDB record (.hea) in {folder}.")
    return map_parallel(score_record, headers, jobs=jobs, title=folder.name)
