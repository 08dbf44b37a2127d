"""A simulated night's truth, as the CSV of events that a laboratory would export."""

from pathlib import Path

from analysis.simulation.sleeper import SimulatedNight

_EPOCH_S = 30


def write_scoring(night: SimulatedNight, path: str | Path) -> None:
    lines = ["event,start,duration"]
    for start_s in range(0, int(night.duration_s) - _EPOCH_S + 1, _EPOCH_S):
        is_awake = any(at <= start_s + _EPOCH_S / 2 < to for at, to in night.awake_s)
        lines.append(f"{'Wake' if is_awake else 'N2'},{start_s},{_EPOCH_S}")
    for apnea in night.apneas:
        start_s, stop_s = round(apnea.start_s), round(apnea.stop_s)
        lines.append(f"Obstructive apnea,{start_s},{stop_s - start_s}")
    Path(path).write_text("\n".join(lines) + "\n")
