import numpy as np
import pytest

from analysis.beats.correction import correct_beats
from analysis.beats.intervals import sinus_intervals

REGULAR_S = np.arange(60.0)


def test_a_missed_beat_is_put_back_and_an_extra_one_taken_out():
    faulty_s = np.sort(np.append(np.delete(REGULAR_S, [20, 21]), 40.4))
    assert correct_beats(faulty_s) == pytest.approx(REGULAR_S)


def test_a_gap_is_not_filled_with_invented_beats():
    with_gap_s = np.delete(REGULAR_S, np.s_[20:40])
    assert correct_beats(with_gap_s) == pytest.approx(with_gap_s)


def test_a_premature_beat_and_its_pause_are_no_sinus_intervals():
    ends_s, rr_s = sinus_intervals(np.where(REGULAR_S == 30, 29.6, REGULAR_S))
    assert (len(ends_s), set(rr_s)) == (57, {1})
