"""Reading a track in bounded memory."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import FloatArray, IntArray
from analysis.recording.opened_file import Track

_CHUNK_SAMPLES = 2**19


class Span(NamedTuple):
    """Samples without a gap: their first in time, their first as stored, and how many."""

    in_time: int
    stored: int
    length: int

    @property
    def stop(self) -> int:
        return self.in_time + self.length


def spanned(
    read_stored: Callable[[int, int], FloatArray], spans: Sequence[Span]
) -> Callable[[int, int], FloatArray]:
    """A track's ``read``, with NaN between the spans."""
    firsts = [span.in_time for span in spans]

    def read(first: int, stop: int) -> FloatArray:
        touched = spans[max(bisect_right(firsts, first) - 1, 0) : bisect_right(firsts, stop)]
        if touched and touched[0].in_time <= first < stop <= touched[0].stop:
            shift = touched[0].stored - touched[0].in_time
            return np.asarray(read_stored(first + shift, stop + shift), dtype=float)
        samples = np.full(stop - first, np.nan)
        for span in touched:
            a, b = max(first, span.in_time), min(stop, span.stop)
            if a < b:
                shift = span.stored - span.in_time
                samples[a - first : b - first] = read_stored(a + shift, b + shift)
        return samples

    return read


def read_track(track: Track, *, reduce_by: int = 1, average: bool = True) -> FloatArray:
    """All samples as float32; with ``reduce_by``, the mean or the first of each so many."""
    samples = np.empty(track.sample_count // reduce_by, dtype=np.float32)
    step = max(1, _CHUNK_SAMPLES // reduce_by)
    # A damaged calibration can overflow; what is not finite counts as a gap.
    with np.errstate(over="ignore", invalid="ignore"):
        for first in range(0, len(samples), step):
            part = samples[first : first + step]
            chunk = track.read(first * reduce_by, (first + len(part)) * reduce_by)
            groups = chunk.reshape(-1, reduce_by)
            part[:] = groups.mean(axis=1) if average and reduce_by > 1 else groups[:, 0]
            if not -1e12 <= part.min() <= part.max() <= 1e12:
                part[np.abs(part) > 1e12] = np.nan
    return samples


def spot_values(track: Track) -> FloatArray:
    """Up to 50 single samples from all over the track, which is far quicker than reading it."""
    places = np.linspace(0, track.sample_count - 1, min(track.sample_count, 50)).astype(int)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.array([track.read(at, at + 1)[0] for at in places.tolist()])


def from_24_bits(raw: NDArray[np.uint8]) -> IntArray:
    """Signed little-endian integers of three bytes each."""
    padded = np.zeros((raw.size // 3, 4), dtype=np.uint8)
    padded[:, 1:] = raw.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8
