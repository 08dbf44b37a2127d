"""Scorings as laboratories' programs export them: their clocks, their dates and their bounds."""

from datetime import date, time
from zoneinfo import ZoneInfo

import pytest

from analysis import RecordingError, read_scoring
from analysis.datasets.lab_scoring import bounds
from analysis.datasets.lab_scoring.contents import Start
from analysis.datasets.lab_scoring.reading import is_scoring, read_onto
from analysis.datasets.lab_scoring.timeline import RecordingClock

NIGHT = {"start_time": time(23, 45), "duration_s": 7200}
DATED = ("04", "06", "07", "08", "24", "25", "26", "27", "28")
HEADING = "event,start,duration\n"
DOMINO = "Signal ID: {}\r\nStart Time: 4/3/2026 11:45:00 PM\r\nSignal Type: x\r\n{}\r\n"


@pytest.fixture
def field(shared_data):
    return lambda number: sorted((shared_data / "formats/field").glob(f"{number}*-scoring-*"))


@pytest.fixture
def read(tmp_path):
    def written(*texts, **options):
        paths = [tmp_path / f"{index}.txt" for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return read_scoring(paths, **options)

    return written


def spans(parts):
    return [(part.start_s, part.end_s) for part in parts]


def codes(scoring):
    return {note.code for note in scoring.notes}


@pytest.mark.parametrize("number", [f"{n:02}" for n in (*range(1, 8), 9, *range(24, 32))])
def test_each_export_equals_the_control(field, number):
    control = read_scoring(field("00"), **NIGHT)
    assert (control.ahi, control.sleep_minutes, len(control.events)) == (36, 100, 60)
    for known in (NIGHT, NIGHT | {"start_date": date(2026, 3, 14)}, {"duration_s": 7200}):
        scoring = read_scoring(field(number), **known)
        assert (scoring.ahi, scoring.stages) == (36, control.stages)
        assert spans(scoring.events) == spans(control.events)
        assert number in ("01", "02") or scoring.events == control.events
        assert scoring.start_date == (date(2026, 3, 14) if number in DATED else None)
        assert "other-length" not in codes(scoring)
    assert all(map(is_scoring, field(number)))


def test_what_is_said_of_the_odd_exports(field):
    def said(number):
        return " ".join(note.text for note in read_scoring(field(number), **NIGHT).notes)

    assert "6 of the 60 hypopneas" in said("02")
    assert "above the clinical one" in said("02")
    assert "“REM” in line 301" in said("31")
    assert read_scoring(field("07"), start_time=time(23, 15)).events[0].start_s == 3105
    flags = read_scoring(field("08")[::-1], **NIGHT)
    assert (flags.ahi, flags.events) == (None, read_scoring(field("00")).events)


@pytest.mark.parametrize("number", DATED)
@pytest.mark.parametrize("day", [13, 15])
def test_a_scoring_of_the_night_before_or_after_is_refused(field, number, day):
    with pytest.raises(
        RecordingError, match=f"of 14 Mar 2026 at 23:45, and the recording of {day}"
    ):
        read_scoring(field(number), start_date=date(2026, 3, day), **NIGHT)


def test_without_dates_a_scoring_of_another_length_gets_a_warning(shared_data):
    def is_warned(record):
        own = {"start_time": time(23, 30, 33), "duration_s": 25573}
        return "other-length" in codes(read_scoring(shared_data / f"ucddb/{record}.hea", **own))

    assert (is_warned("ucddb003"), is_warned("ucddb019")) == (True, False)


@pytest.mark.parametrize(
    ("day", "longer_s", "is_warned"),
    [(None, 120, False), (None, 121, True), (14, 1800, False), (14, 1801, True)],
)
def test_a_date_allows_more_difference_in_length(read, day, longer_s, is_warned):
    known = {"start_time": time(22), "start_date": day and date(2026, 3, day)}
    scoring = read(f"{HEADING}N2,2026-03-14 22:00:00,3600", duration_s=3600 + longer_s, **known)
    assert ("other-length" in codes(scoring)) == is_warned


def test_dominos_three_files_with_their_odd_rows(read):
    events = "03.04.2026 23:59:50,500-00:00:08,500; 18;Hypopnea; N2\r\n"
    events += "04.04.2026 00:00:10,000-00:00:30,000; 20;Body event; N2\r\n"
    epochs = zip(
        ["23:59:00", "23:59:30", "00:00:00", "00:00:30"], ["A", "N2", "Movement", "N2"], strict=True
    )
    profile = "Events list: N2,Wake,Movement\r\nRate: 30 s\r\n\r\n"
    profile += "".join(f"0{3 + (at < '1')}.04.2026 {at},000; {name}\r\n" for at, name in epochs)
    spo2 = "Data:\r\n" + "03.04.2026 23:45:00,250; 95\r\n" * 5
    scoring = read(*(DOMINO.format("a", rows) for rows in (spo2, profile, events)))
    assert (scoring.ahi, scoring.start_date) == (60, date(2026, 4, 3))
    assert (spans(scoring.events), spans(scoring.stages)) == (
        [(890.5, 908.5)],
        [(870, 900), (930, 960)],
    )
    assert scoring.notes[0].text == "0.txt holds no events or stages."


def test_a_stage_beside_unknown_events_is_not_taken_for_the_staging(read):
    scoring = read(DOMINO.format("a", "23:50:00,000-23:50:18,000; 18;Ereignis X; N2\r\n"))
    assert (scoring.unknown, scoring.stages) == ({"Ereignis X": 1}, ())
    assert read(DOMINO.format("a", "N2;Hypopnea;23:50:00-23:50:18")).counted == {"Hypopnea": 1}


def test_a_damaged_first_row_is_not_taken_for_a_heading(read):
    with pytest.raises(RecordingError, match="Line 4 has “23:5”"):
        read(DOMINO.format("a", "23:5;Hypopnea\r\n23:55:00-23:55:18;Hypopnea"))


def test_headings_in_any_language_are_told_by_their_columns(read):
    rows = [("23:59:00", "00:59:00", "N2"), ("00:10:00", "00:10:20", "Hypopné")]
    rows += [("00:20:00", "00:20:05", "Éveil"), ("00:30:00", "00:50:00", "Unknown")]
    text = "Starttid;Sluttid;Händelse\n" + "\n".join(map(";".join, rows))
    scoring = read(text, start_time=time(23))
    assert (scoring.ahi, spans(scoring.events)) == (1, [(4200, 4220)])


@pytest.mark.parametrize(
    ("days", "known", "expected"),
    [
        (("03/04/2026", "04/04/2026"), None, date(2026, 4, 3)),
        (("03/04/2026", "03/05/2026"), None, date(2026, 3, 4)),
        (("4 Mar 2026", "5 Mar 2026"), None, date(2026, 3, 4)),
        # The night's date on every row.
        (("03.04.26", "03.04.26"), None, date(2026, 4, 3)),
        (("03/04/2026", "03/04/2026"), None, None),
        (("03/04/2026", "03/04/2026"), date(2026, 3, 4), date(2026, 3, 4)),
    ],
)
def test_the_order_of_day_and_month_is_never_guessed(read, days, known, expected):
    text = HEADING + "OA,{} 11:59:00 PM,20\nOA,{} 12:01:00 AM,20".format(*days)
    scoring = read(text, start_time=time(23), start_date=known)
    assert ([e.start_s for e in scoring.events], scoring.start_date) == ([3540, 3660], expected)


def test_a_date_finds_the_second_night_of_a_holter(read):
    holter = {"start_date": date(2026, 3, 13), "start_time": time(9), "duration_s": 72 * 3600}
    assert read(f"{HEADING}OA,2026-03-14T23:00:00,20", **holter).events[0].start_s == 38 * 3600


def test_stamps_in_utc_go_by_the_clinics_zone(tmp_path):
    (tmp_path / "a.csv").write_text(f"{HEADING}OA,2026-03-14T22:10:00Z,20")
    clock = RecordingClock(Start(time(23)), zone=ZoneInfo("Europe/Paris"))
    assert read_onto(clock, [tmp_path / "a.csv"], {}).events[0].start_s == 600


def test_files_add_up_unless_they_score_the_same_things(read):
    apneas = f"{HEADING}N2,0,3600\nOA,100,20\nOA,900,20"
    assert read(apneas, f"{HEADING}Hypopnea,500,20").ahi == 3
    rivals = read(apneas, f"{HEADING}OA,505,20")
    assert (rivals.ahi, codes(rivals)) == (2, {"several-scorings"})
    with pytest.raises(RecordingError, match="different nights"):
        read(f"{HEADING}N2,2026-03-14 23:00:00,3600", f"{HEADING}OA,2026-03-15 23:10:00,20")
    with pytest.raises(RecordingError, match=r"^1\.txt: This is not a scoring"):
        read(apneas, "RR\n800")


def _nested(levels):
    event = '<Event Type="Hypopnea" Start="5" Duration="20"/>'
    return f"<PatientStudy>{'<a>' * (levels - 2)}{event}{'</a>' * (levels - 2)}</PatientStudy>"


@pytest.mark.parametrize(
    ("write", "most", "things"),
    [
        (lambda n: f"event,start{',x' * (n - 2)}\nOA,5", bounds.MOST_COLUMNS, "columns"),
        (lambda n: f"{HEADING}OA,5,{'20':>{n - 5}}", bounds.LONGEST_LINE_LETTERS, "letters"),
        (_nested, bounds.DEEPEST_XML_LEVELS, "levels"),
    ],
)
def test_bounds_hold_from_both_sides(read, write, most, things):
    assert len(read(write(most)).events) == 1
    with pytest.raises(RecordingError, match=f"over {most:,} {things}"):
        read(write(most + 1))


@pytest.mark.parametrize(
    ("bound", "things"), [("MOST_NAMES", "different"), ("MOST_ENTRIES", "entr")]
)
def test_a_reader_stops_at_too_many_names_or_entries(read, monkeypatch, bound, things):
    monkeypatch.setattr(bounds, bound, 2)
    assert read(f"{HEADING}OA,5,20\nCA,50,20").counted == {"OA": 1, "CA": 1}
    with pytest.raises(RecordingError, match=f"over 2 {things}"):
        read(f"{HEADING}OA,5,20\nCA,50,20\nMA,90,20")


def test_too_many_lines_or_tags_are_refused_unread_and_a_long_name_is_asked_about(read):
    with pytest.raises(RecordingError, match="lines"):
        read("time,ecg,event\n" + "0,1,\n" * (2 * bounds.MOST_ENTRIES))
    with pytest.raises(RecordingError, match="cells"):
        read(HEADING + ("," * 100 + "\n") * (bounds.MOST_CELLS // 100))
    with pytest.raises(RecordingError, match="namespace"):
        read(f'<PatientStudy xmlns="{"a" * 999}"/>')
    with pytest.raises(RecordingError, match="XML tags"):
        read("<PatientStudy>" + "<a/>" * bounds.MOST_XML_TAGS)
    long = read(_nested(2).replace("Hypopnea", "Hypopnea " + "(with " * 70_000))
    assert [len(name) for name in long.unknown] == [bounds.LONGEST_NAME_LETTERS + 1]
