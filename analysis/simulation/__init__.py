"""Simulated nights, for the example and for tests. They support no claim about accuracy."""

from analysis.simulation.edf import write_edf
from analysis.simulation.scoring_file import write_scoring
from analysis.simulation.sleeper import SimulatedNight, simulate_night
from analysis.simulation.waveform import ecg_from_beats

__all__ = ["SimulatedNight", "ecg_from_beats", "simulate_night", "write_edf", "write_scoring"]
