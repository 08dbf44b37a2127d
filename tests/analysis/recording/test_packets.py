"""Packets that come late or twice, and beats that a watch missed."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import fit_bytes
from tests.analysis.recording.text_files import EPOCH_S, notes_of

FS, LENGTH = 130, 65
PACKETS = made.ecg_uv().reshape(-1, LENGTH)
IN_ORDER = list(range(len(PACKETS)))
ORDERS = {
    "rows-sorted": [*range(10), 12, 10, 11, *range(13, 40), 41, 40, *range(42, 60)],
    "rows-repeated": sorted([*IN_ORDER, *range(5, 60, 7)]),
}


def ms(packet, sample=0):
    return EPOCH_S * 1000 + round((packet * LENGTH + sample) * 1000 / FS)


def as_csv(stamp):
    return lambda order: (
        "time,ecg\n"
        + "".join(f"{stamp(n, k)},{value}\n" for n in order for k, value in enumerate(PACKETS[n]))
    )


LAYOUTS = {
    "each sample": as_csv(ms),
    "each packet": as_csv(lambda n, k: ms(n)),
    "a packet's first row": as_csv(lambda n, k: "" if k else ms(n)),
    "a packet in a row": lambda order: (
        "time,ecg\n" + "".join(f"{ms(n)},{' '.join(map(str, PACKETS[n]))}\n" for n in order)
    ),
    "JSON": lambda order: json.dumps([{"ts": ms(n), "ecg": PACKETS[n].tolist()} for n in order]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fault", ORDERS)
def test_packets_are_sorted_and_read_once(read, layout, fault):
    night = read(LAYOUTS[layout](ORDERS[fault]).encode(), "ecg.txt")
    assert_allclose(night.ecg, PACKETS.ravel() / 1000, atol=1e-6)
    assert notes_of(night).keys() & ORDERS.keys() == {fault}


def test_stamps_that_only_jitter_move_no_sample(read):
    late_ms = np.random.default_rng(0).integers(0, 60, len(PACKETS))
    night = read(as_csv(lambda n, k: ms(n, k) + late_ms[n])(IN_ORDER).encode(), "ecg.csv")
    assert_allclose(night.ecg, PACKETS.ravel() / 1000, atol=1e-6)


def test_a_paced_hearts_equal_beats_in_one_packet_are_no_repeats(read):
    rr_ms = np.full(400, 850)
    content = made.rows("{at:%H:%M:%S},{v}", rr_ms, made.ends_s(rr_ms), "time,rr\n")
    assert len(read(content, "rr.csv").beats_s) == 401


@pytest.mark.parametrize("every", [15, 40, 200])
def test_beats_that_a_watch_left_out_keep_their_time(read, every):
    rr_ms = made.intervals_ms(1500, mean_ms=700)
    is_sent = np.arange(1, 1501) % every != every // 2
    night = read(fit_bytes(rr_ms, is_sent=is_sent), "a.fit")
    assert_allclose(night.beats_s[1:], made.ends_s(rr_ms)[is_sent], atol=1.6)
    # The intervals that were sent are not stretched to fill the time.
    assert np.median(np.abs(np.diff(night.beats_s) - rr_ms[is_sent] / 1000)) < 0.002
    assert "gaps" in notes_of(night)


def test_a_long_first_interval_moves_no_beat_off_its_stamp(read):
    rr_ms = np.append(20_000, made.intervals_ms())
    night = read(
        made.rows("{at:%Y-%m-%d %H:%M:%S},{v}", rr_ms, made.ends_s(rr_ms), "time,rr\n"), "r"
    )
    assert abs((made.start_of(night) - made.START).total_seconds()) <= 1


def test_a_straps_packets_with_many_missed_beats_are_no_timers_rows(read):
    rr_ms = made.intervals_ms(1500, mean_ms=700)
    is_sent, ends_s = np.arange(1500) % 15 != 7, made.ends_s(rr_ms)
    content = made.rows("{unix_ms},{v}", rr_ms[is_sent], np.ceil(ends_s[is_sent]), "time,rr\n")
    assert_allclose(read(content, "rr.csv").beats_s[1:], ends_s[is_sent], atol=1.6)


def test_a_watchs_intervals_that_outrun_its_clock_are_kept_and_told(read):
    rr_ms = made.intervals_ms(1500)
    night = read(fit_bytes(rr_ms, clock_pace=0.95), "a.fit")
    assert_allclose(night.beats_s[1:], made.ends_s(rr_ms))
    assert "stamps were not used" in notes_of(night)["clock-drift"]
