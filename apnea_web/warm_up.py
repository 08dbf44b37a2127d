"""Loading the chain before a process forks, so that no first night waits for it."""

from analysis.pipeline import analyze
from analysis.recording import Recording
from analysis.simulation import simulate_night


def warm_up() -> None:
    night = simulate_night(hours=0.1, fs=100.0)
    analyze(Recording.from_ecg(night.ecg, night.fs))
