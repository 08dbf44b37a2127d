"""Which rules and words a stored verdict was made by."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import analysis.scoring
from analysis.version import __version__

_STUDIES = Path(__file__).parents[1]


@cache
def rules_version() -> str:
    """Taken from the source, so that nobody can change a rule and forget to raise a number."""
    return f"{__version__}-{fingerprint(rule_sources())}"


def rule_sources() -> list[Path]:
    folders = (Path(analysis.scoring.__file__).parent, _STUDIES / "verdict")
    sources = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return [*sources, _STUDIES / "corrections.py", _STUDIES / "outcome.py"]


def fingerprint(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
