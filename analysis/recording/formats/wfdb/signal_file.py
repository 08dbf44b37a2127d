"""The samples in one WFDB signal file, in each of its formats."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import IntArray
from analysis.recording.channels.samples import from_24_bits
from analysis.recording.errors import RecordingError
from analysis.recording.formats.wfdb.header import SignalSpec

# Bytes and samples of the smallest whole group, and the bits of a sample.
_PACKING = {
    8: (1, 1, 32), 16: (2, 1, 16), 24: (3, 1, 24), 32: (4, 1, 32), 61: (2, 1, 16), 80: (1, 1, 8),
    160: (2, 1, 16), 212: (3, 2, 12), 310: (4, 3, 10), 311: (4, 3, 10),
}  # fmt: skip
_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_PLAIN_TYPES = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2"}
_READ_SAMPLES = 2**20


@dataclass(frozen=True)
class SignalFile:
    path: Path
    #: The signals that share the file, in their order within a frame.
    specs: list[SignalSpec]

    @property
    def format(self) -> int:
        return self.specs[0].format

    @property
    def missing_value(self) -> int:
        """WFDB marks a gap with the lowest value of the format."""
        return -(2 ** ((_FLAC_BITS.get(self.format) or _PACKING[self.format][2]) - 1))

    @cached_property
    def frame_count(self) -> int:
        formats = {spec.format for spec in self.specs}
        if len(formats) > 1 or not formats <= {*_PACKING, *_FLAC_BITS}:
            raise RecordingError(
                f"The header gives {self.path.name} the signal format {sorted(formats)}, which "
                "WFDB does not define. Export the record again."
            )
        if self._frame_samples > _READ_SAMPLES:
            raise RecordingError("The header asks for impossibly large frames. Export it again.")
        if self.format in _FLAC_BITS:
            return self._count_flac_frames()
        group_bytes, group_samples, _ = _PACKING[self.format]
        size = max(self.path.stat().st_size - self.specs[0].first_byte, 0)
        return size * group_samples // group_bytes // self._frame_samples

    def digital(self, signal: int, first_frame: int, stop_frame: int) -> IntArray:
        if self.format != 8:
            return self._stored(signal, first_frame, stop_frame)
        # Format 8 stores differences, so all that went before counts.
        before = self.specs[signal].first_value + sum(
            int(self._stored(signal, frame, min(frame + _READ_SAMPLES, first_frame)).sum())
            for frame in range(0, first_frame, _READ_SAMPLES)
        )
        return before + np.cumsum(self._stored(signal, first_frame, stop_frame))

    @property
    def _frame_samples(self) -> int:
        return sum(spec.per_frame for spec in self.specs)

    def _stored(self, signal: int, first_frame: int, stop_frame: int) -> IntArray:
        read = self._read_flac if self.format in _FLAC_BITS else self._read_packed
        step = _READ_SAMPLES // self._frame_samples
        starts = range(first_frame, stop_frame, step)
        return np.concatenate([read(signal, a, min(a + step, stop_frame)) for a in starts])

    def _read_packed(self, signal: int, first_frame: int, stop_frame: int) -> IntArray:
        group_bytes, group_samples, _ = _PACKING[self.format]
        first_group, skip = divmod(first_frame * self._frame_samples, group_samples)
        count = (stop_frame - first_frame) * self._frame_samples
        size = -(-(skip + count) // group_samples) * group_bytes
        with self.path.open("rb") as file:
            file.seek(self.specs[0].first_byte + first_group * group_bytes)
            raw = np.frombuffer(file.read(size).ljust(size, b"\0"), dtype=np.uint8)
        frames = _unpack(raw, self.format)[skip : skip + count].reshape(-1, self._frame_samples)
        column = sum(spec.per_frame for spec in self.specs[:signal])
        return frames[:, column : column + self.specs[signal].per_frame].astype(np.int64).ravel()

    def _count_flac_frames(self) -> int:
        import soundfile

        try:
            with self.path.open("rb") as file, soundfile.SoundFile(file) as flac:
                fits = flac.format == "FLAC" and flac.channels == len(self.specs)
                length = flac.frames
        except soundfile.SoundFileError as error:
            raise self._damaged_flac() from error
        if not fits or len({spec.per_frame for spec in self.specs}) > 1:
            raise self._damaged_flac()
        # In a FLAC file, the header's offset counts samples.
        return max(length - self.specs[0].first_byte, 0) // self.specs[0].per_frame

    def _read_flac(self, signal: int, first_frame: int, stop_frame: int) -> IntArray:
        import soundfile

        per_frame = self.specs[0].per_frame
        count = (stop_frame - first_frame) * per_frame
        try:
            with self.path.open("rb") as file, soundfile.SoundFile(file) as flac:
                flac.seek(self.specs[0].first_byte + first_frame * per_frame)
                samples = flac.read(count, dtype="int32", always_2d=True)
                bits = {"PCM_S8": 8, "PCM_16": 16}.get(flac.subtype, 24)
        except soundfile.SoundFileError as error:
            raise self._damaged_flac() from error
        if len(samples) < count:
            raise self._damaged_flac()
        return samples[:, signal].astype(np.int64) >> (32 - bits)

    def _damaged_flac(self) -> RecordingError:
        return RecordingError(
            f"{self.path.name} is cut off or damaged, or is not the FLAC file that its header "
            "describes. Copy the record again."
        )


def _unpack(raw: NDArray[np.uint8], signal_format: int) -> IntArray:
    if signal_format in _PLAIN_TYPES:
        return raw.view(_PLAIN_TYPES[signal_format])
    if signal_format == 24:
        return from_24_bits(raw)
    if signal_format == 80:
        return raw.astype(np.int16) - 2**7
    if signal_format == 160:
        return raw.view("<u2").astype(np.int32) - 2**15
    if signal_format == 212:
        low, shared, high = raw.reshape(-1, 3).astype(np.int16).T
        columns = [low | (shared & 0x0F) << 8, high | (shared & 0xF0) << 4]
    elif signal_format == 310:
        first, second = raw.view("<u2").reshape(-1, 2).astype(np.int32).T
        columns = [first >> 1 & 0x3FF, second >> 1 & 0x3FF, first >> 11 | second >> 11 << 5]
    else:
        columns = [raw.view("<i4") >> shift & 0x3FF for shift in (0, 10, 20)]
    sign = 2 ** (_PACKING[signal_format][2] - 1)
    return (np.column_stack(columns).ravel() ^ sign) - sign
