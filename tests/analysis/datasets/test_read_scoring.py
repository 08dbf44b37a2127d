"""One night in every format: 30 minutes awake, 30 asleep, and three events, so an AHI of 6."""

from datetime import time

import edfio
import numpy as np
import pytest

from analysis import RecordingError, read_scoring

EVENTS = [
    ("Obstructive Apnea", 1900, 20),
    ("Hypopnea", 2400.5, 15),
    ("Central Apnea", 3000, 12),
    ("SpO2 desaturation", 1925, 10),
]
CSV = "event,start,duration\nWake,0,1800\nN2,1800,1800\n" + "".join(
    "{},{},{}\n".format(*event) for event in EVENTS
)


def _each(pattern, events=EVENTS):
    return "".join(pattern.format(*event) for event in events)


_TIMES = "<Start>{1}</Start><Duration>{2}</Duration></ScoredEvent>"
FILES = {
    "nsrr.xml": "<PSGAnnotation><ScoredEvents>"
    + _each("<ScoredEvent><EventType/><EventConcept>{0}|{0}</EventConcept>" + _TIMES)
    + _each(
        "<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>{0}</EventConcept>"
        + _TIMES,
        [("Wake|0", 0, 1800), ("Stage 2 sleep|2", 1800, 1800), ("Unscored|9", 3600, 60)],
    )
    + "</ScoredEvents></PSGAnnotation>",
    "profusion.xml": "<CMPStudyConfig><EpochLength>30</EpochLength><ScoredEvents>"
    + _each("<ScoredEvent><Name>{0}</Name>" + _TIMES)
    + "</ScoredEvents><SleepStages>"
    + _each("<SleepStage>{}</SleepStage>", "0" * 60 + "2" * 60)
    + "</SleepStages></CMPStudyConfig>",
    "sleepware.rml": '<PatientStudy xmlns="urn:example">'
    + _each('<Event Family="Respiratory" Type="{}" Start="{}" Duration="{}"/>', EVENTS[:3])
    + '<Event Family="SpO2" Type="SpO2 desaturation" Start="1925" Duration="10"/>'
    + '<MachineStaging><Stage Type="REM" Start="0"/></MachineStaging><UserStaging>'
    + _each('<Stage Type="{}" Start="{}"/>', [("Wake", 0), ("NonREM2", 1800), ("Wake", 3600)])
    + "</UserStaging></PatientStudy>",
    "plain.csv": CSV,
    "european.csv": CSV.replace(",", ";").replace(".", ","),
    "exported.txt": "Patient: X\r\n\r\n" + CSV.replace(",", "\t").replace("\n", "\r\n"),
    "milliseconds.csv": "Type,Onset (ms),End (ms)\n"
    + _each(
        "{},{},{}\n",
        [
            (n, 1000 * s, 1000 * (s + d))
            for n, s, d in [("W", 0, 1800), ("N2", 1800, 1800), *EVENTS]
        ],
    ),
}


@pytest.fixture
def read(tmp_path):
    def written(text, name="scoring.csv", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_scoring(tmp_path / name, **options)

    return written


def assert_is_the_night(scoring):
    assert (scoring.ahi, scoring.sleep_minutes) == (6, 30)
    assert [(event.kind, event.start_s, event.end_s) for event in scoring.events] == [
        ("obstructive", 1900, 1920),
        ("hypopnea", 2400.5, 2415.5),
        ("central", 3000, 3012),
    ]
    assert scoring.counted == {name: 1 for name, *_ in EVENTS[:3]}
    assert scoring.passed_over == {"SpO2 desaturation": 1}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_every_text_format_gives_the_same_night(read, name, encoding):
    assert_is_the_night(read(FILES[name], name, encoding))


def test_edf_annotations_are_read_unless_the_file_is_cut_off(tmp_path):
    marks = [("Sleep stage W", 0, 1800), ("Sleep stage 2", 1800, 1800), *EVENTS]
    annotations = [edfio.EdfAnnotation(start, length, name) for name, start, length in marks]
    path = tmp_path / "night.edf"
    edfio.Edf([edfio.EdfSignal(np.arange(3600.0), 1)], annotations=annotations).write(path)
    assert_is_the_night(read_scoring(path))
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(RecordingError, match="cut off"):
        read_scoring(path)


def test_without_stages_there_is_no_ahi(read):
    scoring = read("event,start,duration\nHypopnea,100,20\n")
    assert (scoring.ahi, scoring.sleep_minutes, len(scoring.events)) == (None, None, 1)


@pytest.mark.parametrize(
    ("row", "ahi"),
    [("Hypopnea,1761,10", 8), ("Hypopnea,1760,10", 6), ("Obstructive Apnea,1900,20", 6)],
)
def test_an_event_counts_once_and_only_near_sleep(read, row, ahi):
    assert read(f"{CSV}{row}\n").ahi == ahi


def test_times_of_day_run_over_midnight(read):
    text = "event,time,duration\nHypopnea,23:59:00,20\nHypopnea,00:01:00,20\n"
    assert [event.start_s for event in read(text, start_time=time(23)).events] == [3540, 3660]
    assert [note.code for note in read(text).notes] == ["unplaced"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("RR (ms)\n812\n790\n", "not a scoring"),
        ("event,start,duration\nSnore,1,2\n", "It holds: Snore"),
        ("event,start,duration\nHypopnea,soon,20\n", "Line 2 has “soon”"),
        ("event,start,duration\nHypopnea,100,20000\n", "cannot be seconds"),
        ("event,start,duration\nHypopnea,100,5,20,5\n", "decimal commas"),
        ("event,start,end\nHypopnea,100,80\n", "ends before it starts"),
        ("event,start,duration\nHypopnea,1e9,20\n", "spans.*in line 2"),
        (FILES["nsrr.xml"][:-30], "cut off"),
        ("<html></html>", "begins with “html”"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><PSGAnnotation/>', "entities"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(RecordingError, match=cause):
        read(text)


def test_the_scoring_of_ucddb_gives_about_its_published_ahi(shared_data):
    from analysis.datasets.loading import load_nights

    for night in load_nights(shared_data / "ucddb"):
        assert read_scoring(night.path).ahi == pytest.approx(night.ahi, abs=1.5, rel=0.1)
