"""Training the network on simulated nights, which shows that it can learn and no accuracy."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest
import wfdb
from sklearn.metrics import roc_auc_score

from analysis import Recording, analyze
from analysis.models import load_model
from analysis.simulation import simulate_night, write_edf, write_scoring
from analysis.training.network import examples
from analysis.training.network.ensemble import EDR
from apnea_web.cli.main import main
from apnea_web.reports.exports import export_study
from apnea_web.studies.outcome import reviewed_result
from tests.apnea_web.cli.mirror import serving, write_checksums
from tests.pdfs import pdf_text

pytest.importorskip("torch", reason="training needs PyTorch")


def train(data, out, *options):
    words = ["train", "default", "--data", data, "--out", out, "--members", 1, "--jobs", 1]
    return main([str(word) for word in (*words, *options)])


def test_apnea_in_the_qrs_shape_alone_is_found_with_the_edr_and_not_without(tmp_path):
    def simulated(seeds, fs):
        return [simulate_night(hours=2, fs=fs, seed=seed, shape_only=True) for seed in seeds]

    for number, night in enumerate(simulated(range(4), 100)):
        write_edf(night, tmp_path / f"night{number}.edf")
        write_scoring(night, tmp_path / f"night{number}.csv")
    # One fold, and so one member.
    rows = "".join(f"night{number},{number},0\n" for number in range(4))
    (tmp_path / "nights.csv").write_text(f"record,subject,fold\n{rows}")

    def auc(edr, nights, record):
        assert train(tmp_path, tmp_path / "ours.npz", "--steps", 40, "--edr", edr) == 0
        model = load_model(tmp_path / "ours.npz")
        results = [analyze(record(night), model=model, edr="rsa") for night in nights]
        found = [minute.probability or 0 for result in results for minute in result.minutes]
        return roc_auc_score(np.concatenate([night.apnea_minutes for night in nights]), found)

    assert auc(EDR, simulated(range(4, 8), 100), lambda n: Recording.from_ecg(n.ecg, 100)) > 0.9
    # A night has two runs of apnea, so a guess takes many nights to show as one.
    assert (
        auc("none", simulated(range(4, 54), 1), lambda n: Recording.from_beats(n.beats_s, 7200))
        < 0.7
    )


def _write_record(folder, name, seed):
    night = simulate_night(hours=0.5, fs=100.0, seed=seed)
    signal = night.ecg.astype(float)[:, None]
    wfdb.wrsamp(name, 100, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=str(folder))
    return night.apnea_minutes


@pytest.fixture
def physionet(tmp_path, monkeypatch):
    folders = [tmp_path / "site/files" / name / "1.0.0" for name in ("apnea-ecg", "slpdb", "ucddb")]
    apnea_ecg, slpdb, ucddb = folders
    for folder in folders:
        folder.mkdir(parents=True)
    for seed, name in enumerate(["a01", "x01"]):
        symbols = np.where(_write_record(apnea_ecg, name, seed), "A", "N").tolist()
        wfdb.wrann(name, "apn", np.arange(30) * 6000, symbols, write_dir=str(apnea_ecg))
    marks = np.where(_write_record(slpdb, "slp03", 2), "2 OA", "2").repeat(2).tolist()
    epochs = np.arange(60) * 3000
    wfdb.wrann("slp03", "st", epochs, ['"'] * 60, aux_note=marks, write_dir=str(slpdb))

    night, start = simulate_night(hours=0.5, fs=128.0, seed=3), datetime(2026, 1, 5, 23, 50)
    write_edf(night, ucddb / "ucddb002.rec", start=start)
    events = [f"{start + timedelta(seconds=a.start_s):%X}  APNEA-O  20\n" for a in night.apneas]
    (ucddb / "ucddb002_respevt.txt").write_text("Respiratory Event List\n" + "".join(events))
    (ucddb / "ucddb002_stage.txt").write_text("3\n" * 60)
    (ucddb / "ucddb002_lifecard.edf").write_text("not wanted")
    for folder in folders:
        write_checksums(folder)
    with serving(tmp_path / "site", monkeypatch) as mirror:
        yield f"{mirror.url}/files/"


def test_a_download_trains_with_the_edr_resumes_and_holds_the_test_set_back(
    physionet, tmp_path, capsys, monkeypatch
):
    from analysis.training.network import torch_member

    data, out, done = tmp_path / "Clinic of Dr X", tmp_path / "ours.npz", []
    train_member = torch_member.train_member

    def broken_off(examples, groups, layers, number, steps):
        if len(done) == 1 and not (tmp_path / "resumed").exists():
            raise KeyboardInterrupt
        done.append(number)
        return train_member(examples, groups, layers, number, steps)

    monkeypatch.setattr(torch_member, "train_member", broken_off)
    assert train(data, out, "--steps", 2, "--download", physionet) == 130
    assert not list(data.glob("*/*lifecard*"))
    assert "does not have nsrdb" in capsys.readouterr().err

    (tmp_path / "resumed").touch()
    monkeypatch.setattr(examples, "_compute", None)
    assert train(data, out, "--steps", 2, "--download", physionet) == 0
    card = load_model(out).card
    assert done == [member["number"] for member in card.settings["members"]]
    assert card.records == {"apnea-ecg": ["a01"], "slpdb": ["slp03"], "ucddb": ["ucddb002"]}
    assert (card.unseen, card.needs_ecg) == ("people", False)
    assert "--data FOLDER" in card.command
    assert "Dr X" not in repr(card)
    folds, withheld = capsys.readouterr().out.split("The withheld set")
    for row in ("slpdb | beats+edr |", "slpdb | beats |", "ucddb | beats+spo2+edr |"):
        assert row in folds
    assert "apnea-ecg | beats+edr | 1 | 30 |" in withheld
    assert "apnea-ecg | beats | 1 | 30 |" in withheld


def test_nights_with_and_without_an_ecg_train_together(tmp_path, capsys):
    data = tmp_path / "lab"
    data.mkdir()
    for seed in range(2):
        night = simulate_night(hours=0.5, fs=100.0, seed=seed)
        write_scoring(night, data / f"night{seed}-events.csv")
    write_edf(night, data / "night1.edf")
    beats_s = simulate_night(hours=0.5, fs=1.0, seed=0).beats_s
    np.savetxt(data / "night0.txt", np.diff(beats_s) * 1000, "%d", header="RR (ms)", comments="")
    assert train(data, tmp_path / "ours.npz", "--steps", 2) == 0
    card = load_model(tmp_path / "ours.npz").card
    assert "the ECG's shape in 1 and SpO2 in 1 of 2 nights" in card.summary[0]
    assert (card.unseen, "unseen people" in " ".join(card.summary)) == ("nights", False)


def test_the_whole_way_from_a_download_to_a_report_that_names_the_edr(
    physionet, tmp_path, capsys, monkeypatch, analysed, physician
):
    monkeypatch.setenv("APNEA_MODELS_DIR", str(tmp_path / "models"))
    monkeypatch.setattr("apnea_web.cli.models.open_clinic", lambda: None)
    data, out = tmp_path / "Clinic of Dr X", tmp_path / "with-edr.npz"
    assert train(data, out, "--from", "default", "--steps", 1, "--download", physionet) == 0
    ending = capsys.readouterr().out.split("that neither model saw")[1]
    for nights in ("All, without SpO2 (4)", "Apnea-ECG's withheld (1)"):
        for model in ("Old", "New", "New, without its EDR"):
            assert f"| {nights} | {model} |" in ending
    card, first = load_model(out).card, load_model("default").card
    assert ending.splitlines()[-1] == card.summary[1]
    assert "--from default" in card.command
    assert "Dr X" not in repr(card)
    assert "simulated nights" in card.summary[2]
    assert card.outcomes.get("beats") == first.outcomes.get("beats")
    assert first.scores.items() < card.scores.items()
    assert (card.records, card.credits) == (first.records, first.credits)

    assert main(["models", "install", str(out), "--default"]) == 0
    study = analysed(data / "ucddb" / "ucddb002.rec")
    result = reviewed_result(study)
    assert (result.provenance.model.name, result.signals_used[-1]) == ("with-edr", "edr")
    report = pdf_text(export_study(study=study, actor=physician, name="report.pdf").content)
    assert "model with-edr" in report
    assert re.search(r"(reading|from|read)[^.]*(EDR|ECG-derived respiration)", report)


@pytest.mark.parametrize(
    ("method", "first", "cause"),
    [
        ("rr-edr", "default", "Only the default network"),
        ("default", "rr-edr", "a paper's method"),
        ("default", "absent", "no trained model"),
        ("default", "ours.npz", "would replace"),
    ],
)
def test_a_wrong_start_is_refused_before_any_work(
    tmp_path, monkeypatch, capsys, method, first, cause
):
    monkeypatch.chdir(tmp_path)
    assert main(["train", method, "--from", first, "--data", "absent", "--out", "ours.npz"]) == 2
    assert cause in capsys.readouterr().err
