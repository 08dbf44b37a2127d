"""A name counts, is known not to, or is asked about. It is never guessed."""

import pytest

from analysis import RecordingError, read_scoring
from analysis.datasets.lab_scoring.names import meaning
from analysis.datasets.loading import load_nights
from tests.apnea_web.uploads.sending import small_edf

NAMES = {
    "obstructive": "OBSTRUCTIVE APNOEA|apnea_obstructive|A. Obstructive|Obstructive|APNEA-O|"
    "Obstruktive Apnoe|Apnea (Obstructive)|SRO:ObstructiveApnea|OA with desat",
    "central": "ClearAirway|A. Centrale|Apnée centrale|Zentrale Apnoe|Central Apnea@@Flow",
    "mixed": "MixedApnea|A. Mixte|Gemischte Apnoe",
    "apnea": "Apnée|Apnea|Apnea start",
    "hypopnea": "Obstructive Hypopnea|Hypopnea with arousal|hypopnea50|H. Obstructive|Ipopnea|"
    "HYP-C|Hypopnea 3%|Respiratory Event - Dur: 18.0 sec. - Hypopnea - Desat 91.6 %",
    "W": "Éveil|Wach|SLEEP-S0|Sleep stage W",
    "N2": "Stage2|SRO:Stage2Sleep|Stadium 2|NonREM2|Stage - N2",
    "REM": "SRO:RapidEyeMovement|SLEEP-REM",
    None: "Arousal (Apnea)|AROUSAL-HYPOPNEA|RERA|Apnea index|Apnea end|Micro-éveil|Body event|"
    "SpO2 desaturation|Désat|Desaturation (Hypopnea)|Single Snore|Flow Limitation|Gauche|"
    "Limb Movement (Left)|Respiratory artifact|Lights Off|Movement|Hypopnea (deleted)|"
    "Respiratory Event - Dur: 12.0 sec. - RERA - Desat 93.0 %",
    "unknown": "Event B|Respiratory Event|Unsure|A|Possible apnea|Apnea?|Hypopnea arousal|"
    "Hypopnea without desat|Post arousal central apnea|Flow drop left|XY with desat|OA supine|"
    "N2 supine|Left - Hypopnea|Patient says he has apneas|Апноэ|Respiratory Event - XY - Desat",
}
NIGHT = "event,start,duration\nN2,0,3600\nHypopnea,100,20\n"
ROWS = "Event B,200,20\nevent b,300,20\nCough 2.5 s,400,3\nCough 1.0 s,soon,1\n"


@pytest.mark.parametrize("expected", NAMES)
def test_what_a_name_means(expected):
    assert [name for name in NAMES[expected].split("|") if meaning(name) != expected] == []


@pytest.fixture
def scoring(tmp_path):
    (tmp_path / "night.csv").write_text(NIGHT + ROWS)
    return tmp_path / "night.csv"


def test_there_is_no_ahi_until_every_name_is_answered(scoring):
    found = read_scoring(scoring)
    assert (found.ahi, found.unknown) == (None, {"Event B": 2, "Cough # s": 2})
    assert "“Event B” (2), “Cough # s” (2)" in found.notes[0].text
    assert read_scoring(scoring, names={"EVENT B": "hypopnea"}).ahi is None
    assert read_scoring(scoring, names={"Event B": "central", "Cough # s": "other"}).ahi == 3
    assert read_scoring(scoring, names={"Event B": "other", "Cough 9 s": "other"}).ahi == 1
    with pytest.raises(RecordingError, match="Line 7 has “soon”"):
        read_scoring(scoring, names={"Cough # s": "apnea"})


def test_an_answer_never_changes_a_known_name(tmp_path):
    (tmp_path / "night.csv").write_text(NIGHT)
    assert read_scoring(tmp_path / "night.csv", names={"Hypopnea": "other"}).ahi == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('Name;Meaning\r\n"Event B";Hypopnea;\r\nCough # s;other\r\n', None),
        ("Event B,hypopnea\n\nCough # s,other", None),
        ("Event B,yes", "Give one of: other, hypopnea"),
        ("Event B", "Give one of"),
        ("Event B,other\nevent b,apnea", "two different answers"),
    ],
)
def test_answers_can_come_in_a_file(scoring, tmp_path, text, cause):
    (tmp_path / "answers.csv").write_text(text)
    if cause is None:
        assert read_scoring(scoring, names=tmp_path / "answers.csv").ahi == 3
    else:
        with pytest.raises(RecordingError, match=cause):
            read_scoring(scoring, names=tmp_path / "answers.csv")


def test_training_leaves_the_night_out_until_it_has_the_answers(scoring, tmp_path):
    (tmp_path / "night.edf").write_bytes(small_edf(seconds=3000))
    told = []
    with pytest.raises(RecordingError, match="no recording with a scoring that can be used"):
        load_nights(tmp_path, told.append)
    assert "“Event B” (2)" in told[0]
    assert "--scoring-names" in told[0]
    [night] = load_nights(tmp_path, told.append, {"Event B": "hypopnea", "Cough # s": "other"})
    assert night.ahi == 3
    assert "The scoring spans 1 h 00 min, and the recording 50 min" in told[1]
