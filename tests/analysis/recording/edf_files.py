"""EDF files written byte by byte, so that each field can be as wrong as a device makes it."""

from functools import cache

import numpy as np

from analysis.simulation import ecg_from_beats

FS = 100
FILE_FIELDS = {
    "version": (8, "0"), "patient": (80, "X X X X"),
    "recording": (80, "Startdate 02-MAR-2026 X X X"), "date": (8, "02.03.26"),
    "time": (8, "22.30.00"), "header_bytes": (8, None), "reserved": (44, ""),
    "records": (8, None), "record_s": (8, None), "signal_count": (4, None),
}  # fmt: skip
SIGNAL_FIELDS = {
    "label": (16, "ECG"), "transducer": (80, ""), "unit": (8, "mV"), "low": (8, "-32.768"),
    "high": (8, "32.767"), "digital_low": (8, "-32768"), "digital_high": (8, "32767"),
    "filter": (80, ""), "per_record": (8, None), "spare": (32, ""),
}  # fmt: skip


@cache
def microvolts(seconds=120):
    """A simulated ECG in whole numbers."""
    ecg = ecg_from_beats(np.arange(0.5, seconds, 0.9), FS, seconds, noise_mv=0.01)
    return np.round(ecg * 1000).astype(int)


def edf_bytes(signals=({},), *, seconds_a_record=1, onsets_s=None, is_bdf=False, **fields):
    """A signal is a dict of its header's fields, and perhaps its ``digital`` samples."""
    per_record = round(FS * seconds_a_record)
    signals = [{"digital": microvolts(), "per_record": per_record} | each for each in signals]
    count = len(signals[0]["digital"]) // per_record
    blocks = [
        each["digital"][: count * per_record].astype("<i4").view("u1").reshape(-1, 4)
        for each in signals
    ]
    blocks = [block[:, : 3 if is_bdf else 2].reshape(count, -1) for block in blocks]
    if onsets_s is not None:
        stamps = b"".join(f"+{s:g}\x14\x14".encode().ljust(60, b"\0") for s in onsets_s)
        blocks.append(np.frombuffer(stamps, "u1").reshape(count, -1))
        signals.append({"label": "EDF Annotations", "per_record": 30})
    given = {
        "version": b"\xffBIOSEMI" if is_bdf else "0",
        "header_bytes": 256 * (len(signals) + 1),
        "records": count,
        "record_s": seconds_a_record,
        "signal_count": len(signals),
    } | fields
    header = _packed(FILE_FIELDS, [given]) + _packed(SIGNAL_FIELDS, signals)
    return header + np.hstack(blocks).tobytes()


def _packed(layout, rows):
    def field(value, width):
        return (value if isinstance(value, bytes) else str(value).encode()).ljust(width)

    return b"".join(
        field(row.get(name, usual), width)
        for name, (width, usual) in layout.items()
        for row in rows
    )
