"""Training on simulated nights, which shows that the commands work and no accuracy."""

import shutil

import numpy as np
import pytest
import wfdb

from analysis.models import load_model
from analysis.simulation import simulate_night
from apnea_web.cli.main import main
from apnea_web.uploads.forms import MethodsForm
from tests.apnea_web.cli.mirror import serving, write_checksums


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    """Laid out as Apnea-ECG is, with one withheld night."""
    folder = tmp_path_factory.mktemp("simulated")
    for seed, name in enumerate(["a01", "a02", "a03", "x01"]):
        night = simulate_night(hours=2, fs=100.0, seed=seed)
        signal = night.ecg.astype(float)[:, None]
        wfdb.wrsamp(name, 100, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=str(folder))
        symbols = ["A" if is_apnea else "N" for is_apnea in night.apnea_minutes]
        wfdb.wrann(name, "apn", np.arange(120) * 6000, symbols, write_dir=str(folder))
    write_checksums(folder)
    return folder


@pytest.fixture
def mirror(database, tmp_path, monkeypatch):
    with serving(shutil.copytree(database, tmp_path / "mirror"), monkeypatch) as served:
        yield served.url


def run(*words):
    return main([str(word) for word in words])


@pytest.mark.parametrize("method", ["rr-edr", "hrv-edr", "hermite", "edr-spectrum"])
def test_train_evaluate_install_and_choose(database, tmp_path, monkeypatch, capsys, method):
    monkeypatch.setenv("APNEA_MODELS_DIR", str(tmp_path / "models"))
    data, file = ["--data", database, "--jobs", 1], tmp_path / "ours.npz"
    assert run("train", method, *data, "--records", "a*", "--out", file) == 0
    card = load_model(file).card
    assert card.needs_ecg
    assert card.records == {database.name: ["a01", "a02", "a03"]}
    assert card.scores[database.name]["auc"] > 0.75
    assert str(tmp_path) not in card.command

    assert run("models", "install", file) == 0
    assert MethodsForm({"model": "ours"}).is_valid()
    assert run("evaluate", "--model", "ours", *data) == 0
    assert "trained on 3 of these nights" in capsys.readouterr().out


def test_a_damaged_download_is_refused_and_then_resumed(mirror, database, tmp_path, capsys):
    command = ["evaluate", "--data", tmp_path / "data", "--download", mirror, "--jobs", 1]
    (tmp_path / "mirror" / "a02.dat").write_bytes(b"cut")
    assert run(*command) == 2
    assert "a02.dat arrived damaged" in capsys.readouterr().err
    shutil.copy(database / "a02.dat", tmp_path / "mirror")
    assert run(*command) == 0
    assert "| apnea-ecg | beats | 4 | 480 |" in capsys.readouterr().out


def test_all_prints_the_papers_figures_beside_ours(database, tmp_path, monkeypatch, capsys):
    from analysis.evaluation import all_variants

    monkeypatch.setattr(all_variants, "SIGNALS", {"rr-edr": ("phase-space",)})
    shutil.copytree(database, tmp_path / "apnea-ecg")
    assert run("train", "all", "--data", tmp_path, "--out", tmp_path / "models", "--jobs", 1) == 0
    printed = capsys.readouterr().out
    assert "| rr-edr | phase-space | network | 89.6 |" in printed
    assert "no withheld score" not in printed
    card = load_model(tmp_path / "models" / "rr-edr_phase-space_lda.npz").card
    assert card.records == {"apnea-ecg": ["a01", "a02", "a03"]}

    (tmp_path / "apnea-ecg" / "x01.apn").unlink()
    monkeypatch.setattr(all_variants, "SIGNALS", {})
    assert "no withheld score" in all_variants.report(tmp_path, 1)


def test_a_method_that_needs_the_ecg_is_not_trained_on_beats(shared_data, tmp_path, capsys):
    data = ["--data", shared_data / "apnea-ecg", "--jobs", 1]
    assert run("train", "hermite", *data, "--out", tmp_path / "ours.npz") == 2
    assert "needs the ECG" in capsys.readouterr().err


def test_the_path_on_real_minutes_that_have_an_ecg_and_a_belt(shared_data, monkeypatch, capsys):
    signals = {"hrv-edr": ("hermite-sd",), "edr-spectrum": ("chest",)}
    monkeypatch.setattr("analysis.evaluation.ecg_excerpts.SIGNALS", signals)
    assert run("evaluate", "paths", "--data", shared_data, "--jobs", 1) == 0
    rows = capsys.readouterr().out.strip().splitlines()[2:]
    assert len(rows) == 2
    assert all(row.endswith("% |") and "nan" not in row for row in rows)
