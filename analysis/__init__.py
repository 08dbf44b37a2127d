"""Sleep apnea screening from one night of single-lead ECG.

The names in ``__all__`` are the public interface. Everything else is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis.version import __version__ as __version__

if TYPE_CHECKING:
    from analysis.baseline import remove_baseline
    from analysis.beats import detect_beats
    from analysis.datasets.lab_scoring import Scoring, read_scoring
    from analysis.pipeline import analyze
    from analysis.recording import Recording, RecordingError, read_recording
    from analysis.respiration import Respiration, derive_respiration
    from analysis.scoring import Result

__all__ = [
    "Recording",
    "RecordingError",
    "Respiration",
    "Result",
    "Scoring",
    "analyze",
    "derive_respiration",
    "detect_beats",
    "read_recording",
    "read_scoring",
    "remove_baseline",
]

# Loaded on first use, so that a web page or --help does not wait for SciPy.
_HOMES = {
    "Recording": "recording",
    "RecordingError": "recording",
    "Respiration": "respiration",
    "Result": "scoring",
    "Scoring": "datasets.lab_scoring",
    "analyze": "pipeline",
    "derive_respiration": "respiration",
    "detect_beats": "beats",
    "read_recording": "recording",
    "read_scoring": "datasets.lab_scoring",
    "remove_baseline": "baseline",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
