"""ISHNE, FIT, MATLAB and Wellue files, built to their specifications."""

import io
import struct

import numpy as np
from fitdecode.utils import compute_crc
from scipy.io import savemat

from tests.analysis.recording.text_files import EPOCH_S, START, ends_s

_FIT_EPOCH_S = 631_065_600


def ishne_bytes(leads, *, fs=130, pacemaker=0, declared=None):
    head = bytearray(522)
    struct.pack_into("<8s6xi4xi", head, 0, b"ISHNE1.0", declared or len(leads[0]), 522)
    struct.pack_into("<40s40s20s", head, 28, b"Alpha", b"Testpatient", b"R-17")
    struct.pack_into("<h2x6h", head, 128, 2, 9, 8, 1971, 14, 3, 2026)
    struct.pack_into("<16h", head, 150, 23, 58, 0, len(leads), *range(5, 17))
    struct.pack_into("<13h", head, 206, *[1000] * 12, pacemaker)
    struct.pack_into("<h", head, 272, fs)
    return bytes(head) + np.column_stack(leads).astype("<i2").tobytes()


def fit_bytes(rr_ms, *, silent_s=(0, 0), has_hrv=True, is_sent=True, clock_pace=1):
    """A ``record`` each second, and after it the intervals that the strap has sent since."""
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 20, 1, 253, 4, 0x86)
    body += struct.pack("<BBBHB3B", 0x41, 0, 0, 78, 1, 0, 10, 0x84)
    seconds = np.floor(ends_s(rr_ms) * clock_pace)
    for second in range(int(seconds[-1]) + 2):
        body += struct.pack("<BI", 0, EPOCH_S - _FIT_EPOCH_S + second)
        own = rr_ms[(seconds == second) & is_sent].tolist()
        if own and has_hrv and not silent_s[0] <= second < silent_s[1]:
            body += struct.pack("<B5H", 1, *[*own, *[0xFFFF] * 5][:5])
    whole = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return whole + struct.pack("<H", compute_crc(whole))


def matlab_bytes(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def wellue_bytes(readings, *, version=3, step_s=4, mean=0):
    """Each reading is an SpO2, a pulse, and the flag for no finger."""
    body = np.pad(np.asarray(readings, np.uint8), ((0, 0), (0, 2))).tobytes()
    start = START.timetuple()[:6]
    fields = (version, *start, 40 + len(body), step_s * len(readings), mean)
    return struct.pack("<2H5B2IB22x", *fields) + body
