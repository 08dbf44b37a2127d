from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError, read_recording

RR_MS = np.random.default_rng(0).integers(780, 1150, 300)
ENDS_S = np.cumsum(RR_MS) / 1000
START = datetime(2026, 3, 2, 23, 58)


def listed(row, head="", ends_s=ENDS_S):
    lines = [
        row.format(
            n=n, ms=ms, s=ms / 1000, comma=f"{ms / 1000:.3f}".replace(".", ","), t=t,
            at=START + timedelta(seconds=t), bpm=60_000 // ms,
        )
        for n, (ms, t) in enumerate(zip(RR_MS, ends_s, strict=True), 1)
    ]  # fmt: skip
    return head + "\n".join(lines) + "\n"


FORMS = {
    "milliseconds": listed("{ms}"),
    "seconds": listed("{s}"),
    "decimal commas": listed("{comma}"),
    "thousands": listed('"{ms:,}"'),
    "units": listed("{ms} ms"),
    "a header": listed("{ms}", "RR (ms)\n"),
    "a title and a footer": listed("{ms}", "Holter export 2.1\nNight 7\n\nRR\n") + "End, 300 beats",
    "comments": listed("{s}", "# strap 10\n# 1000 Hz\n"),
    "a counter": listed("{n},{ms}"),
    "elapsed time": listed("{t:.3f},{s}", "time,rr\n"),
    "elapsed time, no header": listed("{t:.3f} {s}"),
    "semicolons": listed("{at:%d.%m.%Y %H:%M:%S};{comma};N", "Zeit;RR-Intervall [s];Typ\n"),
    "tabs and a heart rate": listed("{at:%H:%M:%S}\t{bpm}\t{ms}", "Time\tHR\tIBI\n"),
    "ISO times": listed("{at:%Y-%m-%dT%H:%M:%S.%f};{ms}", "Phone timestamp;RR-interval [ms]\n"),
    "a row of totals": listed("{at:%H:%M:%S},{s}", "time,rr\n") + "Total,290.1\n",
    "full-width digits": listed("{s}").translate({c: c + 0xFEE0 for c in range(0x2E, 0x3A)}),
    "joined letters": listed("{ms};\u0645\u200c\u0646"),
    "one line": ",".join(map(str, RR_MS)),
    "old line ends": listed("{ms}").replace("\n", "\r"),
    "Polar": listed("{ms}", "[Params]\nVersion=106\nInterval=238\n[HRData]\n"),
    "beat times": "0\n" + listed("{t:.3f}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_beats(read, form):
    recording = read(FORMS[form].encode(), "rr.csv")
    assert recording.ecg is None
    assert_allclose(recording.beats_s, [0, *ENDS_S], atol=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_each_encoding(read, encoding):
    text = listed("{n};{comma}", "Nº;Durée RR\n").replace("\n", "\r\n")
    assert_allclose(read(text.encode(encoding), "rr.txt").beats_s[1:], ENDS_S, atol=1e-6)


@pytest.mark.parametrize(
    ("jump_s", "lost_s", "note"), [(600, 600, "gaps"), (3600, 0, "clock-change"), (-3600, 0, None)]
)
def test_a_dropout_keeps_its_time_and_a_change_of_the_clocks_adds_none(read, jump_s, lost_s, note):
    text = listed("{at:%H:%M:%S.%f},{ms}", ends_s=ENDS_S + jump_s * (np.arange(300) > 150))
    recording = read(text.encode(), "rr.csv")
    assert recording.duration_s == pytest.approx(ENDS_S[-1] + lost_s, abs=0.01)
    assert note is None or note in [each.code for each in recording.notes]


REFUSED = {
    "not the heart rate": listed("{bpm}"),
    "ECG samples": listed("{s}", "ECG (mV)\n"),
    "Several columns": "".join(f"{a};{b}\n" for a, b in zip(RR_MS, RR_MS[::-1], strict=True)),
    "mixes seconds and milliseconds": listed("{ms}") * 2 + listed("{s}"),
    "not a recording": "Dear colleague,\nplease find the night attached.\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(read, cause):
    with pytest.raises(RecordingError, match=cause):
        read(REFUSED[cause].encode(), "rr.csv")


@pytest.mark.parametrize("pattern", ["%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y"])
def test_the_date_is_told_by_which_number_changes_at_midnight(tmp_path, pattern):
    text = listed(f"{{at:{pattern} %H:%M:%S}};{{ms}}")
    (tmp_path / "rr.csv").write_text(text)
    assert read_recording(tmp_path / "rr.csv").header.start_date == START.date()


def test_an_ambiguous_date_is_not_guessed(tmp_path):
    (tmp_path / "rr.csv").write_text(listed("02/03/2026 {at:%H:%M:%S};{ms}"))
    recording = read_recording(tmp_path / "rr.csv")
    assert recording.header.start_date is None
    assert "no-start-date" in [note.code for note in recording.notes]
