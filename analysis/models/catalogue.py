"""The shipped models, and those that a clinic has installed."""

import os
from contextlib import suppress
from pathlib import Path

from analysis.folders import data_folder
from analysis.method_table import MethodError
from analysis.models.card import Card
from analysis.models.model_file import Model, parse_card, parse_model

SHIPPED_FOLDER = Path(__file__).parent


def models_folder() -> Path:
    return Path(os.environ.get("APNEA_MODELS_DIR") or data_folder() / "models")


def model_files() -> dict[str, Path]:
    """By name, the default first. An installed model cannot take a shipped one's name."""
    files: dict[str, Path] = {}
    for folder in (SHIPPED_FOLDER, models_folder()):
        for path in sorted(folder.glob("*.npz"), key=lambda p: (p.stem != "default", p.stem)):
            files.setdefault(path.stem, path)
    return files


def available_models() -> list[Card]:
    cards = []
    for name, path in model_files().items():
        with suppress(MethodError):
            cards.append(parse_card(path, name))
    return cards


def load_model(name_or_path: str | Path) -> Model:
    files = model_files()
    path = files.get(str(name_or_path), Path(name_or_path))
    if not path.is_file():
        advice = "Train it with `apnea-web train`, or choose one of"
        raise MethodError(
            f"There is no trained model “{name_or_path}”. {advice}: {', '.join(files)}."
        )
    return parse_model(path.read_bytes(), path.stem)
