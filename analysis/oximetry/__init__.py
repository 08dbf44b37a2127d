"""From an oximeter's trace to valid SpO2 and its desaturations."""

from analysis.oximetry.desaturations import find_desaturations
from analysis.oximetry.measures import HYPOXAEMIA_PERCENT, Oximetry, measure_oximetry
from analysis.oximetry.validity import valid_spo2

__all__ = ["HYPOXAEMIA_PERCENT", "Oximetry", "find_desaturations", "measure_oximetry", "valid_spo2"]
