"""The beats in a WFDB annotation file."""

import re
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.recording.errors import RecordingError

#: In the order in which they are tried.
BEAT_SUFFIXES = (".qrs", ".ecg", ".atr")

# N L R a V F J A S E j / Q, then B ? e n f r.
_BEAT_CODES = {*range(1, 14), 25, 30, 34, 35, 38, 41}
_SKIP, _TEXT = 59, 63
_RESOLUTION = re.compile(rb"## time resolution: ([0-9]{1,9}(\.[0-9]+)?)")
_LARGEST_FILE_BYTES = 2**24


def read_beats(path: Path, frame_hz: float) -> tuple[FloatArray, float]:
    """Beat times in seconds, and their resolution in Hz."""
    if path.stat().st_size > _LARGEST_FILE_BYTES:
        raise RecordingError(f"{path.name} is too large to be a list of beats.")
    raw = path.read_bytes()
    words = np.frombuffer(raw[: len(raw) // 2 * 2], dtype="<u2").tolist()
    samples, now, position = [], 0, 0
    while position < len(words) and words[position]:
        code, value = divmod(words[position], 1024)
        position += 1
        if code == _SKIP and position + 1 < len(words):
            step = words[position] << 16 | words[position + 1]
            now += step - (step >> 31 << 32)
            position += 2
        elif code == _TEXT:
            position += (value + 1) // 2
        elif code < _SKIP:
            now += value
            if code in _BEAT_CODES and now >= 0:
                samples.append(now)
    stated = _RESOLUTION.search(raw[:200])
    fs = (float(stated[1]) if stated else 0) or frame_hz
    return np.unique(np.array(samples, dtype=float)) / fs, fs
