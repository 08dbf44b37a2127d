"""What the largest and the most wasteful files cost: python -m benchmarks.bounds [WORD ...]

Each is written, then read in a process of its own. Words choose the cases whose names hold them.
The signals are simulated. A case passes within 5 s and 500 MB, or within its stated multiple.
"""

import json
import struct
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis import RecordingError, read_recording, read_scoring
from analysis.simulation import ecg_from_beats
from benchmarks.common import in_own_process, peak_mb

MB = 10**6
FS, BLOCK_S, PACKET = 125, 640, 16
MOST_S, MOST_MB = 5, 500


class Case(NamedTuple):
    write: Callable[[Path], None]
    read: Callable[[Path], object] = read_recording
    #: What it may cost beyond the usual bounds: seconds for 100 MB, and times its size.
    seconds_per_100_mb: float = 0
    size_multiple: float = 0


def repeated(head: str, item: str, tail: str, megabytes: float, path: Path) -> None:
    with path.open("w") as file:
        file.write(head)
        for _ in range(round(megabytes * 10)):
            file.write(item * (MB // 10 // len(item)))
        file.write(tail)


def filled(head: str, item: str, tail: str = "", megabytes: float = 255) -> Callable[[Path], None]:
    return partial(repeated, head, item, tail, megabytes)


def ecg_as_json(hours: int, path: Path) -> None:
    """As Movesense's app writes it."""
    ecg = ecg_from_beats(np.arange(0.5, BLOCK_S, 0.9), FS, BLOCK_S, noise_mv=0.01)
    packets = np.round(ecg * 1000).astype(int).reshape(-1, PACKET).tolist()
    texts = [json.dumps(packet, separators=(",", ":")) for packet in packets]

    def lines() -> Iterable[str]:
        for n in range(hours * 3600 * FS // PACKET):
            packet = f'{{"Samples":{texts[n % len(texts)]},"Timestamp":{n * PACKET * 1000 // FS}}}'
            yield f'{"," * (n > 0)}{{"ecg":{packet}}}'

    with path.open("w") as file:
        file.write('{"data":[')
        file.writelines(lines())
        file.write("]}")


def packed_matlab(count: int, path: Path) -> None:
    """One vector of doubles that packs to a hundredth."""
    parts = struct.pack("<4I2I2i2H4s2I", 6, 8, 6, 0, 5, 8, count, 1, 1, 3, b"ecg", 9, 8 * count)
    packer = zlib.compressobj(1)
    body = packer.compress(struct.pack("<2I", 14, len(parts) + 8 * count) + parts)
    block = (np.arange(10**6) % 100.0).tobytes()
    body += b"".join(packer.compress(block) for _ in range(count // 10**6)) + packer.flush()
    head = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    path.write_bytes(head + struct.pack("<2I", 15, len(body)) + body)


def oximeter_of_half_a_year(path: Path) -> None:
    rows = "".join(f"{{0}}{s:03d},{94 + s // 9 % 4},{60 + s % 7}\n" for s in range(1000))
    with path.open("w") as file:
        file.write("time (s),SpO2,Pulse\n")
        file.writelines(rows.format(thousand) for thousand in range(1, 17_000))


def day_as_fit(path: Path) -> None:
    """A record and an interval each second, and no checksum."""
    body = bytearray() + struct.pack(
        "<BBBHB3BBBBHB3B", 0x40, 0, 0, 20, 1, 253, 4, 0x86, 0x41, 0, 0, 78, 1, 0, 10, 0x84
    )
    for second in range(86_400):
        rr_ms = 1000 + (-20, 20)[second % 2]
        body += struct.pack("<BIB5H", 0, 10**9 + second, 1, rr_ms, *[0xFFFF] * 4)
    path.write_bytes(struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body)


def scoring(head: str, item: str, tail: str = "", megabytes: float = 30) -> Case:
    return Case(filled(head, item, tail, megabytes), read_scoring)


def longest_scoring(head: str, entry: str, tail: str, count: int, path: Path) -> None:
    """An epoch every three seconds, each with its date."""
    starts = (datetime(2026, 3, 14) + timedelta(seconds=3 * n) for n in range(count))
    path.write_text(head + "".join(entry.format(at.isoformat()) for at in starts) + tail)


def many_names(path: Path) -> None:
    rows = (
        f"Respiratory Event - Dur: {n / 100} sec. - {'Type ' * 30},{n},9\n" for n in range(10**4)
    )
    path.write_text(EVENTS + "".join(rows))


EVENTS = "event,start,duration\n"
NSRR = "<PSGAnnotation><ScoredEvent><Start>1</Start><EventConcept>"
EMBLA = "<Event><Type>SLEEP-S2</Type><StartTime>{}</StartTime></Event>"
RR = "812,799,845,903,877,"
CASES = {
    "JSON, 80 hours of ECG": Case(partial(ecg_as_json, 80), seconds_per_100_mb=15, size_multiple=5),
    "JSON, intervals": Case(filled('{"rr":[', RR, "800]}")),
    "JSON, too many numbers": Case(filled('{"x":[', "1,2,", "1]}")),
    "JSON, other numbers": Case(
        filled('{"x":[', "1234,", "1]}"), seconds_per_100_mb=15, size_multiple=5
    ),
    "JSON, empty objects": Case(filled("[", "{},", "{}]")),
    "JSON, one string": Case(filled('{"a":"', "a", '"}')),
    "JSON, nested": Case(filled('{"a":', "[")),
    "SML, intervals": Case(filled("<sml><R-R><Data>", RR, "</Data></R-R></sml>")),
    "SML, elements": Case(filled("<sml>", "<a/>", "</sml>")),
    "SML, nested": Case(filled("<sml>", "<a>")),
    "SML, one tag": Case(filled('<sml a="', "a", '"/>')),
    "MATLAB, 1 GB packed": Case(partial(packed_matlab, 125_000_000)),
    "MATLAB, 128 MB packed": Case(partial(packed_matlab, 16_000_000)),
    "FIT, a day": Case(day_as_fit, seconds_per_100_mb=1000),
    "Text, one line of intervals": Case(filled("", RR)),
    "Text, lines of intervals": Case(filled("RR\n", RR.replace(",", "\n"))),
    "Text, half a year of an oximeter": Case(oximeter_of_half_a_year),
    "Text, 16,000 headings": Case(filled("a," * 16_000 + "\n", "7,8\n", megabytes=3)),
    "Text, wide rows among blank lines": Case(filled("", "7," * 500 + "\n" * 900, megabytes=1)),
    "Scoring, 16,000 headings": scoring("event,start" + ",x" * 16_000 + "\n", "OA,5\n", "", 0.2),
    "Scoring, nested RML": scoring("<PatientStudy>", "<UserStaging>", megabytes=0.5),
    "Scoring, a long name": scoring(
        NSRR, "(with ", "</EventConcept></ScoredEvent></PSGAnnotation>", 0.4
    ),
    "Scoring, a signal's export": scoring("time,ecg,event\n", "0.004,-12,\n", megabytes=21),
    "Scoring, empty cells": scoring(EVENTS, "," * 9000 + "\n"),
    "Scoring, wide rows": scoring("event,start" + ",x" * 198 + "\n", "Snore" + ",12" * 199 + "\n"),
    "Scoring, elements": scoring("<PatientStudy>", "<a/>", "</PatientStudy>", 2.3),
    "Scoring, 10,000 long names": Case(many_names, read_scoring),
    "Scoring, the longest table": Case(
        partial(longest_scoring, EVENTS, "N2,{},3\n", "", 100_000), read_scoring
    ),
    "Scoring, the longest XML": Case(
        partial(longest_scoring, "<EventExport>", EMBLA, "</EventExport>", 99_000), read_scoring
    ),
}


def measured(read: Callable[[Path], object], path: Path) -> tuple[float, float, str]:
    start_s, outcome = time.process_time(), "read"
    try:
        read(path)
    except RecordingError as error:
        outcome = f"refused: {str(error)[:70]}"
    return time.process_time() - start_s, peak_mb(), outcome


def main() -> None:
    failures = 0
    for name, case in CASES.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "simulated")
            case.write(path)
            size_mb = path.stat().st_size / MB
            seconds, megabytes, outcome = in_own_process(measured, case.read, path)
        is_within = seconds <= max(MOST_S, case.seconds_per_100_mb * size_mb / 100) and (
            megabytes <= max(MOST_MB, case.size_multiple * size_mb)
        )
        failures += not is_within
        print(
            f"{name}, {size_mb:,.1f} MB: {seconds:.1f} CPU seconds, {megabytes:,.0f} MB, "
            f"{'within' if is_within else 'OVER'} its bounds; {outcome}",
            flush=True,
        )
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
