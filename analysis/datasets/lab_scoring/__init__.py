"""A sleep laboratory's scoring of one night: its apneas, hypopneas and sleep stages."""

from analysis.datasets.lab_scoring.contents import ScoredEvent, Scoring, StageRun
from analysis.datasets.lab_scoring.reading import read_scoring

__all__ = ["ScoredEvent", "Scoring", "StageRun", "read_scoring"]
