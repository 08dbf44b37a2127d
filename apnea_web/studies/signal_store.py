"""A night's signals, stored so that any minute is read without the rest.

Below an analysis's prefix lie ``index.json`` (format, rates, channels), ``0.npz``, ``1.npz``, ...
(one block of time each, as separate files because S3 storage fetches a file whole), and
``night.npz`` (what the overview needs).

Format 1 has no scored SpO2, and says "companion" for "sensor". It is read as it lies.
"""

import hashlib
import io
import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.arrays import FloatArray
from analysis.recording import Channel
from analysis.respiration.coupling import Coupling
from apnea_web.studies.excerpt import SPO2_FS, Excerpt, Trace

FORMAT = 2
BLOCK_S = 900


@dataclass(frozen=True, eq=False)
class Overview:
    edr: Trace
    coupling: Coupling | None


def write_signals(
    prefix: str, night: Excerpt, coupling: Coupling | None, duration_s: float
) -> dict[str, str]:
    """Returns each file's SHA-256, by its name below ``prefix``."""
    checksums = {}

    def save(name: str, content: bytes, sha256: str) -> None:
        default_storage.save(f"{prefix}/{name}", ContentFile(content))
        checksums[name] = sha256

    block_count = max(1, math.ceil(duration_s / BLOCK_S))
    # The next block is packed while this one waits for the disk.
    with ThreadPoolExecutor(1) as packer:
        coming = packer.submit(_packed_block, night, 0)
        for number in range(block_count):
            packed = coming.result()
            if number + 1 < block_count:
                coming = packer.submit(_packed_block, night, number + 1)
            save(f"{number}.npz", *packed)
    overview = {"edr": night.edr.samples.astype(np.float32)}
    if coupling:
        overview["coupling_times_s"] = coupling.times_s
        overview["coupling_frequencies_hz"] = coupling.frequencies_hz
        overview["coupling_power"] = coupling.power.astype(np.float32)
    save("night.npz", *_packed(overview))
    index = {
        "format": FORMAT,
        "block_s": BLOCK_S,
        "block_count": block_count,
        "ecg_fs": float(night.ecg.fs) if night.ecg else None,
        "edr_fs": float(night.edr.fs),
        "sensors": [asdict(channel) for channel in night.sensors],
    }
    save("index.json", *_with_checksum(json.dumps(index).encode()))
    return checksums


def read_excerpt(prefix: str, start_s: float, stop_s: float) -> Excerpt:
    index = _read_index(prefix)
    block_s, last_block = index["block_s"], index["block_count"] - 1
    first = min(max(int(start_s // block_s), 0), last_block)
    last = min(max(math.ceil(stop_s / block_s) - 1, first), last_block)
    blocks = [_read_arrays(f"{prefix}/{number}.npz") for number in range(first, last + 1)]

    def join(name: str, fs: float) -> Trace:
        samples = np.concatenate([block[name] for block in blocks], dtype=np.float32)
        return Trace(samples, fs, math.ceil(first * block_s * fs))

    ecg = recorded = None
    if index["ecg_fs"]:
        ecg = join("ecg", index["ecg_fs"])
        recorded = replace(ecg, samples=ecg.samples + join("removed", ecg.fs).samples)
    return Excerpt(
        ecg=ecg,
        recorded=recorded,
        beats_s=np.unique(np.concatenate([block["beats_s"] for block in blocks])),
        edr=join("edr", index["edr_fs"]),
        sensors={channel: join(name, channel.fs) for name, channel in _sensors(index).items()},
        spo2=join("spo2", SPO2_FS) if "spo2" in blocks[0] else None,
    ).cut(start_s, stop_s)


def read_overview(prefix: str) -> Overview:
    arrays = _read_arrays(f"{prefix}/night.npz")
    coupling = None
    if "coupling_power" in arrays:
        coupling = Coupling(
            times_s=arrays["coupling_times_s"],
            frequencies_hz=arrays["coupling_frequencies_hz"],
            power=arrays["coupling_power"],
        )
    return Overview(Trace(arrays["edr"], _read_index(prefix)["edr_fs"]), coupling)


def read_channels(prefix: str) -> list[Channel]:
    """Those of an excerpt's ``sensors``, in their order."""
    return list(_sensors(_read_index(prefix)).values())


def _sensors(index: dict[str, Any]) -> dict[str, Channel]:
    """By the name of each one's array."""
    word = "companion" if index["format"] == 1 else "sensor"
    return {f"{word}{i}": Channel(**channel) for i, channel in enumerate(index[f"{word}s"])}


def _read_index(prefix: str) -> dict[str, Any]:
    with default_storage.open(f"{prefix}/index.json") as stored:
        return json.load(stored)


def _packed_block(night: Excerpt, number: int) -> tuple[bytes, str]:
    block = night.cut(number * BLOCK_S, (number + 1) * BLOCK_S)
    traces = {"edr": block.edr, "spo2": block.spo2}
    traces |= {f"sensor{i}": each for i, each in enumerate(block.sensors.values())}
    arrays = {name: each.samples.astype(np.float32) for name, each in traces.items() if each}
    if block.ecg and block.recorded:
        # Half precision keeps a microvolt of each, which one sum with an offset would not.
        removed = block.recorded.samples - block.ecg.samples
        with np.errstate(over="ignore"):
            arrays["ecg"] = block.ecg.samples.astype(np.float16)
            arrays["removed"] = removed.astype(np.float16)
    return _packed(arrays | {"beats_s": block.beats_s})


def _packed(arrays: dict[str, FloatArray]) -> tuple[bytes, str]:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return _with_checksum(buffer.getvalue())


def _with_checksum(content: bytes) -> tuple[bytes, str]:
    return content, hashlib.sha256(content).hexdigest()


def _read_arrays(name: str) -> dict[str, FloatArray]:
    with default_storage.open(name) as stored:
        return dict(np.load(io.BytesIO(stored.read()), allow_pickle=False))
