"""A simulated night as the EDF+ file that a recorder would write."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.arrays import FloatArray
from analysis.recording.header import SIMULATOR_CODE
from analysis.simulation.sleeper import SimulatedNight

if TYPE_CHECKING:
    from edfio import Patient

DEFAULT_START = datetime(2026, 1, 5, 22, 45)


def write_edf(
    night: SimulatedNight,
    path: str | Path,
    *,
    start: datetime = DEFAULT_START,
    patient: "Patient | None" = None,
) -> None:
    """Write ECG, Thorax and SpO2. The header says that they are simulated.

    Without ``patient``, an ``edfio.Patient``, the header names nobody.
    """
    import edfio

    def signal(
        values: FloatArray, fs: float, label: str, unit: str, limits: tuple[float, float]
    ) -> edfio.EdfSignal:
        return edfio.EdfSignal(
            np.clip(values, *limits, dtype=float),
            fs,
            label=label,
            transducer_type="Simulated",
            physical_dimension=unit,
            physical_range=limits,
        )

    edfio.Edf(
        [
            signal(night.ecg, night.fs, "ECG", "mV", (-5, 5)),
            signal(night.respiration, night.respiration_fs, "Thorax", "", (-5, 5)),
            signal(night.spo2, 1, "SpO2", "%", (0, 100)),
        ],
        patient=patient,
        recording=edfio.Recording(startdate=start.date(), equipment_code=SIMULATOR_CODE),
        starttime=start.time(),
        annotations=[],
    ).write(Path(path))
