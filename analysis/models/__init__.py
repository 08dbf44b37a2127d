"""Trained models: their cards, their files, and the shipped weights."""

from analysis.models.card import Card
from analysis.models.catalogue import (
    SHIPPED_FOLDER,
    available_models,
    load_model,
    model_files,
    models_folder,
)
from analysis.models.model_file import Model, save_model

__all__ = [
    "SHIPPED_FOLDER",
    "Card",
    "Model",
    "available_models",
    "load_model",
    "model_files",
    "models_folder",
    "save_model",
]
