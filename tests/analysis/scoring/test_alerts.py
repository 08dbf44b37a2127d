"""Each alert's bound, from both sides."""

from dataclasses import replace

import pytest

from analysis.events import Event
from analysis.scoring import alerts_of
from tests.analysis.scoring.nights import minutes, night, unscored


def alerts(*parts, **options):
    return [f"{each.level} {each.code}" for each in alerts_of(night(*parts, **options))]


@pytest.mark.parametrize(
    ("low_minutes", "spo2", "other_minutes", "expected"),
    [
        (1, 74, 400, ["urgent hypoxaemia"]),
        (1, 75, 400, []),
        (60, 89, 400, ["urgent hypoxaemia"]),
        (59, 89, 400, ["warning hypoxaemia"]),
        (10, 89, 40, ["urgent hypoxaemia"]),
        (10, 89, 41, ["warning hypoxaemia"]),
        (9, 89, 10, []),
    ],
)
def test_hypoxaemia(low_minutes, spo2, other_minutes, expected):
    assert alerts(minutes(low_minutes, spo2=spo2), minutes(other_minutes, spo2=95)) == expected


@pytest.mark.parametrize(
    ("last_s", "level", "length"), [(24, "warning", "59 minutes"), (36, "urgent", "1 h 00 min")]
)
def test_what_reads_as_an_hour_of_hypoxaemia_is_urgent(last_s, level, length):
    parts = minutes(59, spo2=89), minutes(1, spo2=89, hypoxaemic_s=last_s), minutes(400, spo2=95)
    (alert,) = alerts_of(night(*parts))
    assert alert.level == level
    assert f"under 90% for {length}." in alert.text


def test_an_alert_gives_its_figures():
    first, second = alerts_of(night(minutes(125, spo2=66), minutes(375)))
    assert first.text.startswith(
        "Severe hypoxaemia: the SpO2 falls to 66%, and is under 90% for 2 h 05"
    )
    assert second.text.startswith("Oximetry inadequate: 25% of the night.")
    assert (first.title, second.title) == ("Severe hypoxaemia", "Oximetry inadequate")


@pytest.mark.parametrize(
    ("valid_minutes", "has_spo2", "is_inadequate"),
    [(70, True, False), (69, True, True), (0, True, True), (0, False, False)],
)
def test_inadequate_oximetry(valid_minutes, has_spo2, is_inadequate):
    parts = minutes(valid_minutes, spo2=96), minutes(100 - valid_minutes)
    found = alerts(*parts, provenance={"input": {"has_spo2": has_spo2}})
    assert found == ["warning oximetry-inadequate"] * is_inadequate


@pytest.mark.parametrize(
    ("count", "conditions", "level"),
    [(10, [], "urgent"), (9, [], "warning"), (10, ["atrial-fibrillation"], "warning")],
)
def test_an_irregular_rhythm(count, conditions, level):
    events = [Event("irregular-rhythm", 0, 60 * count, 90)]
    parts = unscored(count, "irregular-rhythm"), minutes()
    (alert,) = alerts_of(night(*parts, events=events, conditions=conditions))
    assert (alert.code, alert.level) == ("atrial-fibrillation", level)
    assert alert.title == f"{'Known' if conditions else 'Possible'} atrial fibrillation"
    assert "Record an ECG: this may be atrial fibrillation" in alert.text


@pytest.mark.parametrize(
    ("kind", "size", "level"),
    [
        ("fast-rate", 150, "urgent"),
        ("fast-rate", 149, "warning"),
        ("slow-rate", 29, "urgent"),
        ("slow-rate", 30, "warning"),
        ("pause", None, "urgent"),
    ],
)
def test_an_extreme_rate_or_a_pause(kind, size, level):
    assert alerts(events=[Event(kind, 0, 60, size)]) == [f"{level} {kind}"]


def test_minutes_raise_the_alert_where_there_is_no_episode_as_in_the_first_release():
    def at(rate_bpm):
        return [replace(minute, heart_rate_bpm=rate_bpm) for minute in minutes(2)]

    assert alerts(unscored(10, "irregular-rhythm"), minutes()) == ["urgent atrial-fibrillation"]
    assert alerts(unscored(9, "irregular-rhythm"), at(130), at(35), minutes()) == []
    assert alerts(at(131), at(34), minutes()) == ["warning fast-rate", "warning slow-rate"]
    (alert,) = alerts_of(night(at(140), at(229), minutes(), released=True))
    assert "very fast for 4 minutes, and reaches about 229 a minute" in alert.text


def test_urgent_alerts_come_first_and_a_quiet_night_has_none():
    events = [Event("pause", 0, 4), Event("cycle", 0, 50, 12)]
    assert alerts(minutes(20, spo2=96), minutes(), events=events) == [
        "urgent pause",
        "warning oximetry-inadequate",
    ]
    assert alerts(minutes(spo2=96)) == []
