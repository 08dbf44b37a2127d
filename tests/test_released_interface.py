"""What releases 0.1.0 and 0.2.0 offered to programs. Add to these lists, and never take away."""

import inspect
import json
from dataclasses import fields

import pytest

import analysis
from analysis.simulation import simulate_night

REQUIRED = inspect.Parameter.empty
#: In order, with their defaults. After "*" they can only be named.
ARGUMENTS = {
    "analyze": {
        "recording": REQUIRED,
        "*": None,
        "model": "default",
        "baseline": None,
        "detector": None,
        "edr": None,
        "breathing_rate": None,
        "on_stage": REQUIRED,
    },
    "derive_respiration": {
        "ecg": REQUIRED,
        "fs": REQUIRED,
        "method": "fused",
        "*": None,
        "rate_method": "default",
    },
    "detect_beats": {"ecg": REQUIRED, "fs": REQUIRED, "method": "default"},
    "read_recording": {"path": REQUIRED, "channel": None, "fs": None, "time_zone": None},
    "read_scoring": {"path": REQUIRED, "*": None, "start_time": None, "duration_s": None},
    "remove_baseline": {"ecg": REQUIRED, "fs": REQUIRED, "method": "median"},
    "Recording.from_ecg": {
        "ecg": REQUIRED,
        "fs": REQUIRED,
        "*": None,
        "spo2": None,
        "spo2_fs": 1.0,
    },
    "Recording.from_beats": {
        "beats_s": REQUIRED,
        "duration_s": None,
        "*": None,
        "spo2": None,
        "spo2_fs": 1.0,
    },
}
FIELDS = {
    "Recording": "ecg fs duration_s beats_s spo2 spo2_fs channel header sha256 notes",
    "Respiration": "signal fs rate_per_minute confidence_per_minute method qrs_size",
    "Result": "decision reasons cautions ahi severity apnea_minutes_per_hour duration_s "
    "scored_minutes usable_fraction heart_rate_bpm signals_used sleep oximetry "
    "minutes events notes provenance traces",
    "Scoring": "format ahi sleep_minutes events stages counted passed_over notes",
}
JSON_KEYS = {
    "": "schema decision reasons cautions notes ahi severity apnea_minutes_per_hour duration_s "
    "scored_minutes usable_fraction heart_rate_bpm signals_used sleep oximetry events minutes "
    "provenance",
    "reasons.0": "code text",
    "ahi": "estimate low high",
    "heart_rate_bpm": "mean lowest highest",
    "sleep": "minutes windows",
    "sleep.windows.0": "start_s end_s",
    "oximetry": "odi_3 odi_4 mean lowest minutes_below_90 valid_minutes",
    "events.0": "kind start_s end_s size",
    "minutes.0": "start_s label probability unscored_reason heart_rate_bpm breaths_per_minute "
    "breathing_confidence signal_quality asleep spo2_mean spo2_lowest edited",
    "provenance": "version input settings model rules labelled_from heart_preferred calibration",
    "provenance.input": "sha256 format channel fs has_ecg simulated start_date start_time "
    "conditions cautions",
    "provenance.settings": "baseline detector edr breathing_rate",
    "provenance.model": "name title method sha256 summary scores unseen",
    "provenance.calibration": "floor events_per_hour exponent below above normal_below "
    "least_swing apnea_from heart_below name",
}


def public(name):
    first, *rest = name.split(".")
    assert first in analysis.__all__
    return getattr(getattr(analysis, first), rest[0]) if rest else getattr(analysis, first)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_released_call_still_binds(name):
    released, signature = ARGUMENTS[name], inspect.signature(public(name))
    names = [each for each in released if each != "*"]
    positional = list(released)[: [*released, "*"].index("*")]
    assert list(signature.bind_partial(*positional).arguments) == positional
    signature.bind(**dict.fromkeys(names))
    for each in names:
        assert released[each] in (REQUIRED, signature.parameters[each].default)


@pytest.mark.parametrize("name", FIELDS)
def test_a_released_field_is_still_there(name):
    assert set(FIELDS[name].split()) <= {each.name for each in fields(public(name))}


@pytest.fixture(scope="module")
def result():
    beats_s = simulate_night(hours=0.5, fs=1.0, apnea_fraction=0.8).beats_s
    return analysis.analyze(analysis.Recording.from_beats(beats_s, spo2=[96] * 1800, spo2_fs=1))


@pytest.mark.parametrize("path", JSON_KEYS)
def test_a_released_key_is_in_the_json_and_on_the_result(result, path):
    plain, typed = json.loads(json.dumps(result.to_dict())), result
    for step in filter(None, path.split(".")):
        key = int(step) if step.isdigit() else step
        plain = plain[key]
        typed = typed[key] if isinstance(typed, dict | tuple) else getattr(typed, key)
    for key in JSON_KEYS[path].split():
        assert key in plain
        assert key == "schema" or (key in typed if isinstance(typed, dict) else hasattr(typed, key))


def test_the_provenance_is_still_a_dictionary(result):
    assert result.provenance["model"]["name"] == "default"
    assert json.loads(json.dumps(result.provenance)) == result.to_dict()["provenance"]


def test_a_released_header_field_and_error_are_still_there():
    recording = analysis.Recording.from_beats([1, 2, 3])
    assert (recording.header.start_date, recording.header.start_time) == (None, None)
    assert issubclass(analysis.RecordingError, ValueError)


def test_a_path_in_place_of_a_recording_is_told_what_to_do():
    with pytest.raises(TypeError, match=r"not a str.*analyze\(read_recording\(path\)\)"):
        analysis.analyze("night.edf")
