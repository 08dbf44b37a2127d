"""Mains hum and baseline wander."""

from analysis.baseline.cleaning import BASELINE_METHODS, clean_ecg, remove_baseline

__all__ = ["BASELINE_METHODS", "clean_ecg", "remove_baseline"]
