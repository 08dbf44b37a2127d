"""Starting from a model. The nights are simulated, and show no accuracy."""

from dataclasses import asdict, replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from analysis import Recording, analyze
from analysis.classifiers.network.members import members_for
from analysis.datasets.labelled_night import LabelledNight
from analysis.datasets.loading import load_nights
from analysis.evaluation.comparison import conclusion
from analysis.method_table import MethodError
from analysis.models import load_model
from analysis.scoring import Calibration
from analysis.scoring.fitting import Point
from analysis.simulation import faults, simulate_night, write_edf, write_scoring
from analysis.training.calibrating import Sample
from analysis.training.continuing import model as continuing
from analysis.training.continuing.calibrations import recalibrated
from analysis.training.continuing.start import (
    check_start,
    in_folds_of,
    taught_signals,
    with_edr_inputs,
)
from analysis.training.network.ensemble import EDR
from analysis.training.network.examples import make_examples


@pytest.fixture(scope="module")
def shipped():
    return load_model("default")


def with_settings(model, **settings):
    return replace(model, card=replace(model.card, settings=model.card.settings | settings))


def findings(recording, model):
    result = analyze(recording, model=model, edr="rsa")
    minutes = np.array([(m.probability, m.asleep) for m in result.minutes], dtype=float)
    return minutes, (result.decision, result.ahi)


@pytest.fixture(scope="module")
def taught(shipped, tmp_path_factory):
    """The shipped model with one member continued, on apnea that lies only in the QRS shape."""
    pytest.importorskip("torch", reason="training needs PyTorch")
    folder = tmp_path_factory.mktemp("simulated")
    for seed in range(2):
        night = simulate_night(hours=1.5, fs=100, seed=seed, shape_only=True)
        write_edf(night, folder / f"night{seed}.edf")
        write_scoring(night, folder / f"night{seed}.csv")
    start = with_edr_inputs(shipped, EDR)
    settings = start.card.settings
    examples = [
        replace(example, fold=-1)
        for night in load_nights(folder)
        for example in make_examples(night, settings["groups"], EDR, folder)
    ]
    signals = ["beats+edr", "beats+spo2+edr"]
    copy = continuing._plan_copies(settings["members"], signals, 30, 1)[-1]
    trained = continuing._continued_member(copy, start, examples, folder)
    model = continuing._with_members(start, [copy], [trained])
    return recalibrated(model, [], first=shipped.card, taught=signals)


def test_the_edrs_inputs_change_nothing_until_they_have_learnt_the_shape(shipped, taught):
    night = simulate_night(hours=1.5, fs=100, seed=9, shape_only=True)
    recording = Recording.from_ecg(night.ecg, night.fs)
    old, start, new = (
        findings(recording, model)[0][:, 0]
        for model in (shipped, with_edr_inputs(shipped, EDR), taught)
    )
    assert start == pytest.approx(old, abs=0.0011)
    assert np.mean((old > 0.5) == night.apnea_minutes) < 0.7
    assert np.mean((new > 0.5) == night.apnea_minutes) > 0.85
    assert roc_auc_score(night.apnea_minutes, new) > 0.9


def test_real_nights_keep_their_results_spoilt_ones_too(shipped, taught, shared_data):
    night = load_nights(shared_data / "hugcdn-original")[0].read()
    gaps = faults.with_regular_gaps(night.beats_s, np.random.default_rng(0), gap_s=7)
    alone = Recording.from_spo2(night.spo2, night.spo2_fs)
    for recording in (night, replace(night, beats_s=gaps, spo2=None), alone):
        (old_minutes, old), (new_minutes, new) = (findings(recording, m) for m in (shipped, taught))
        assert new_minutes == pytest.approx(old_minutes, abs=0.0011, nan_ok=True)
        assert new == old


def test_continuing_again_replaces_the_copies_of_the_same_signals_only(taught):
    members = taught.card.settings["members"]
    (earlier,) = members_for(members, "beats+edr")

    def again(*signals):
        copy = continuing._plan_copies(members, signals, 1, 1)[-1]
        return continuing._with_members(taught, [copy], [{}]), copy

    model, copy = again("beats+edr")
    assert copy["continues"] == earlier["number"]
    assert members_for(model.card.settings["members"], "beats+edr") == [copy]
    assert (
        members_for(model.card.settings["members"], "beats+spo2+edr")[0]["number"]
        == earlier["number"]
    )
    assert f"{earlier['number']}.0.weights" in model.arrays
    assert f"{earlier['number']}.0.weights" not in again(*earlier["signals"])[0].arrays


def test_a_model_that_cannot_be_continued_is_refused(shipped):
    first_release = {k: v for k, v in shipped.card.settings.items() if k != "groups"}
    for model, cause in (
        (load_model("rr-edr"), "a paper's method"),
        (replace(shipped, card=replace(shipped.card, settings=first_release)), "release 0.1.0"),
        (with_settings(shipped, members=[{"left_out_fold": None}]), "without folds"),
        (with_settings(shipped, edr="qrs-area"), "reads the EDR qrs-area"),
    ):
        with pytest.raises(MethodError, match=cause):
            check_start(model, EDR)
    check_start(with_settings(shipped, edr=EDR), EDR)


@pytest.mark.parametrize(
    ("ecg_count", "spo2_count", "count", "expected"),
    [
        (40, 9, 40, ["beats+edr"]),
        (40, 10, 40, ["beats+edr", "beats+spo2+edr"]),
        (1, 0, 4, ["beats"]),
        (1, 0, 3, ["beats", "beats+edr"]),
    ],
)
def test_only_signals_that_enough_nights_have_are_taught(
    shipped, ecg_count, spo2_count, count, expected
):
    nights = [SimpleNamespace(has_ecg=n < ecg_count, has_spo2=n < spo2_count) for n in range(count)]
    assert taught_signals(shipped, nights, EDR) == expected
    assert "edr" not in "".join(taught_signals(shipped, nights, None))


def test_a_person_whom_the_first_model_saw_keeps_its_fold(shipped):
    seen = shipped.card.settings["folds"]["a01"]
    blank = {"database": "", "ahi": None, "path": None, "apnea": None, "asleep": None}
    nights = [
        LabelledNight(record=record, subject=subject, fold=(seen + 1) % 5, **blank)
        for record, subject in (("a01", "P"), ("x01", "P"), ("x02", "Q"))
    ]
    assert [night.fold for night in in_folds_of(shipped, nights)] == [seen, seen, (seen + 1) % 5]


def samples(healthy_count, ill_count, healthy_burden=0.05, ill_burden=0.6):
    nights = [(healthy_burden, 1)] * healthy_count + [(ill_burden, 40)] * ill_count
    return [
        Sample(0, "beats+edr", Point(burden=burden, swing=0.03, least_ahi=ahi, most_ahi=ahi))
        for burden, ahi in nights
    ]


def test_few_nights_can_only_make_the_first_calibration_stricter(shipped):
    def calibrations(fitted_to):
        start = with_edr_inputs(shipped, EDR)
        return recalibrated(start, fitted_to, first=shipped.card, taught=["beats+edr"]).card

    kept = asdict(Calibration.of(shipped.card.calibration))
    assert calibrations(samples(10, 9)).calibration_for("beats+edr") == kept
    stricter = calibrations(samples(1, 1, 0.5, 0.02)).calibration_for("beats+edr")
    assert stricter == kept | {"normal_below": 0.017, "apnea_from": 0.55}
    card = calibrations(samples(10, 10))
    assert card.calibration_for("beats+edr")["floor"] == 0.05
    assert card.calibration == shipped.card.calibration
    assert card.calibration_for("beats+spo2+edr") == shipped.card.calibration_for("beats+spo2")


def results(right_counts, ahi=30, decision="apnea", spo2_right_counts=()):
    def outcomes(counts):
        return [
            SimpleNamespace(
                night=SimpleNamespace(subject=number, ahi_bounds=(ahi, ahi)),
                result=SimpleNamespace(decision=decision),
                truth=np.ones(100, dtype=bool),
                called=np.arange(100) < count,
            )
            for number, count in enumerate(counts)
        ]

    return continuing.Results(outcomes(right_counts), outcomes(spo2_right_counts))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (results([80] * 5), results([85] * 5), "The new model is better than the old one"),
        (results([80] * 4), results([85] * 4), "Too few people"),
        (results([80] * 5), results([80] * 5), "no better than the old one"),
        (results([80] * 2), results([70] * 2), "no better than the old one"),
        (results([80] * 5), results([99, 75, 75, 80, 80]), "no better than the old one, as far"),
        (results([80] * 5), results([85] * 5, decision="normal"), "more ill nights normal"),
        (results([80] * 5, 2, "normal"), results([85] * 5, 2), "more healthy nights apnea"),
        (
            results([80] * 5, spo2_right_counts=[90, 90]),
            results([85] * 5, spo2_right_counts=[88, 87]),
            "no better than the old one: with SpO2",
        ),
    ],
)
def test_better_means_beyond_chance_and_no_less_safe(old, new, said):
    assert said in conclusion(old, new)
