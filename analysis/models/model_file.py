"""A trained model and its file: an ``.npz`` of arrays and a card of JSON. Nothing is pickled."""

import hashlib
import io
import json
import zipfile
import zlib
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from analysis.classifiers import APNEA_METHODS
from analysis.classifiers.prediction import Prediction
from analysis.features.night import NightSignals
from analysis.method_table import MethodError
from analysis.models.card import Card

FORMAT = 3
_CARD = "card.json"
#: What holds for a card of release 0.1.0, which could not say whether its people were known.
_RELEASED_FIELDS: dict[str, Any] = {"unseen": "nights", "features": 1}
_FILE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError)


@dataclass(frozen=True, eq=False)
class Model:
    card: Card
    arrays: dict[str, np.ndarray]
    #: Of its file; None until it has one.
    sha256: str | None = None

    def predict(self, night: NightSignals) -> Prediction:
        if self.card.needs_ecg and night.ecg is None:
            raise MethodError(
                f"The model “{self.card.name}” needs the ECG itself, and this recording is "
                f"{'a list of beats' if night.has_heart else 'of an oximeter alone'}. Choose the "
                "default model."
            )
        night = replace(night, has_first_features=self.card.features == 1)
        return APNEA_METHODS.load(self.card.method).predict(night, self.card.settings, self.arrays)


def save_model(model: Model, path: Path) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **model.arrays)
    with zipfile.ZipFile(buffer, "a") as archive:
        card = json.dumps({"format": FORMAT, **asdict(model.card)}, indent=1, allow_nan=False)
        archive.writestr(zipfile.ZipInfo(_CARD), card)
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(buffer.getvalue())
    draft.replace(path)


@lru_cache(maxsize=2)
def parse_model(content: bytes, name: str) -> Model:
    card = parse_card(io.BytesIO(content), name)
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            arrays = {key: stored[key] for key in stored.files if key != _CARD}
    except _FILE_FAULTS as error:
        raise _no_model(name) from error
    if not arrays:
        raise _no_model(name)
    return Model(card, arrays, hashlib.sha256(content).hexdigest())


def parse_card(file: Path | io.BytesIO, name: str) -> Card:
    try:
        with zipfile.ZipFile(file) as archive:
            fields = dict(json.loads(archive.read(_CARD)))
        card = None if fields.pop("format") > FORMAT else Card(**_RELEASED_FIELDS | fields)
    except _FILE_FAULTS as error:
        raise _no_model(name) from error
    if card is None or card.method not in APNEA_METHODS.names:
        raise MethodError(f"The model “{name}” is from a newer release. Upgrade Apnea Web.")
    return replace(card, name=name)


def _no_model(name: str) -> MethodError:
    return MethodError(
        f"The file of “{name}” is damaged, or is no model. Copy it again, or train it again."
    )
