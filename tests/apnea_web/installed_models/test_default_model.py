import html
from dataclasses import replace

import pytest
from auditlog.models import LogEntry
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.test import Client

from analysis.models import load_model, save_model
from apnea_web.accounts.tokens import create_token
from apnea_web.cli.main import main
from apnea_web.operations.checking import check_storage
from apnea_web.studies import runner
from apnea_web.studies.default_model import default_model, make_default
from apnea_web.studies.outcome import reviewed_result
from apnea_web.studies.services import analyse_again

PAGE = "/clinic/models/"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a shipped model under another name, with these fields of its card changed."""
    folder = tmp_path / "models"
    folder.mkdir()
    monkeypatch.setenv("APNEA_MODELS_DIR", str(folder))

    def installed(name, source="default", **fields):
        model = load_model(source)
        card = replace(model.card, summary=[f"The card of {name}."], **fields)
        save_model(replace(model, card=card), folder / f"{name}.npz")
        return folder / f"{name}.npz"

    return installed


@pytest.fixture
def post(client_of, administrator):
    """Gives the page that follows."""
    client = client_of(administrator)

    def posted(action=None, **fields):
        url = f"{PAGE}{action}/"
        response = client.post(url, fields, follow=True) if action else client.get(PAGE)
        assert response.status_code == 200
        return html.unescape(response.text)

    return posted


@pytest.fixture
def choose(post):
    return lambda name: post("default", name=name, sha256=load_model(name).sha256)


@pytest.fixture
def analysed_by(analysed, short_list):
    def model_of(**options):
        model = reviewed_result(analysed(short_list[0], **options)).provenance.model
        return model.name, model.sha256

    return model_of


def changes():
    entries = LogEntry.objects.filter(changes_text__startswith="Default model").order_by("pk")
    return [(entry.actor, entry.changes_text) for entry in entries]


def test_an_administrator_chooses_a_default_and_goes_back(
    install, post, choose, analysed_by, administrator
):
    install("ours")
    ours, shipped = (load_model(name).sha256 for name in ("ours", "default"))
    assert "The card of ours." in post()
    assert "Go back" not in post()
    assert "Go back to the shipped model" in choose("ours")
    choose("ours")
    assert analysed_by() == ("ours", ours)
    assert analysed_by(model="default") == ("default", shipped)

    assert "has changed since" in post("back", sha256=ours)
    post("back", sha256=shipped)
    assert analysed_by() == ("default", shipped)
    names = f"“default” ({shipped[:12]})", f"“ours” ({ours[:12]})"
    assert changes() == [
        (administrator, "Default model changed from {} to {}".format(*order))
        for order in (names, names[::-1])
    ]
    assert check_storage(delete_orphans=False).faults == []


@pytest.mark.parametrize(
    ("source", "fields", "cause"),
    [
        ("rr-edr", {}, "a paper's method"),
        ("default", {"calibration": None}, "cannot rule apnea out"),
        ("default", {"calibration": {"normal_below": 0}}, "cannot rule apnea out"),
        ("default", {"calibrations": {"beats+edr": {"normal_below": 0}}}, "cannot rule apnea out"),
    ],
)
def test_an_unfit_model_is_refused(install, post, choose, source, fields, cause):
    install("ours", source, **fields)
    assert cause in post()
    assert "Make this the default" not in post()
    assert "“ours” cannot be the clinic's default" in choose("ours")
    assert (default_model().name, changes()) == ("default", [])


def test_only_an_administrator_chooses_and_only_what_they_saw(install, post, physician):
    file = install("ours")
    seen = load_model("ours").sha256
    with pytest.raises(PermissionDenied):
        make_default(actor=physician, name="ours")
    assert "is installed" in post("default", name=str(file), sha256=seen)
    install("ours", title="Another")
    assert "has changed. Read its card again" in post("default", name="ours", sha256=seen)
    file.write_bytes(b"cut")
    assert post("default", name="ours", sha256=seen).count("is damaged") == 2
    assert default_model().name == "default"


@pytest.mark.parametrize("fate", ["changed", "been removed"])
def test_the_default_outlives_its_file_and_the_page_says_so(
    install, post, choose, analysed_by, fate
):
    file = install("ours")
    chosen = load_model("ours").sha256
    assert "Nights are still" not in choose("ours")
    file.unlink()
    if fate == "changed":
        install("ours", calibration=None)
    assert f"has {fate}. Nights are still analysed by the model as it was" in post()
    assert analysed_by() == ("ours", chosen)
    choose("default")
    post("back", sha256=chosen)
    assert default_model().sha256 == chosen


@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_no_other_model_stands_in_for_a_lost_copy(
    install, post, choose, analysed, short_list, technician, fault
):
    install("ours")
    choose("ours")
    copy = default_model().storage_name
    default_storage.delete(copy)
    if fault == "damaged":
        with install("other").open("rb") as other:
            default_storage.save(copy, other)
    assert list(map(str, check_storage(delete_orphans=False).faults)) == [f"{fault}: {copy}"]
    study = analysed(short_list[0])
    assert "model “ours” is missing or damaged" in study.latest_analysis.error
    assert "new analyses fail. Choose it again" in post()

    assert "analyses fail" not in choose("ours")
    runner.run_analysis(analyse_again(study_id=study.pk, actor=technician).pk)
    study.refresh_from_db()
    assert reviewed_result(study).provenance.model.name == "ours"


def test_a_program_lists_the_models_and_picks_one(install, choose, technician, patient, short_list):
    install("ours")
    install("other")
    choose("ours")
    token = create_token(actor=None, user=technician, name="test")
    api = Client(headers={"Authorization": f"Bearer {token}"})
    listed = api.get("/api/v1/models").json()
    assert [(m["name"], m["is_default"], m["research_only"]) for m in listed[:4]] == [
        ("ours", True, False),
        ("default", False, False),
        ("other", False, False),
        ("hrv-edr", False, True),
    ]
    with short_list[0].open("rb") as file:
        fields = {"patient_id": patient.pk, "files": file, "model": "other"}
        study_id = api.post("/api/v1/studies", fields).json()["id"]
    runner.run_analysis(patient.studies.get().latest_analysis_id)
    model = api.get(f"/api/v1/studies/{study_id}").json()["result"]["provenance"]["model"]
    assert (model["name"], model["sha256"]) == ("other", listed[2]["sha256"])


def test_the_command_line_installs_a_default_or_nothing(install, tmp_path, db, capsys, monkeypatch):
    monkeypatch.setattr("apnea_web.cli.models.open_clinic", lambda: None)
    unfit = install("unfit", calibration=None).rename(tmp_path / "unfit.npz")
    assert main(["models", "install", str(unfit), "--default"]) == 2
    assert "cannot rule apnea out" in capsys.readouterr().err
    assert not list((tmp_path / "models").iterdir())

    ours = install("ours").rename(tmp_path / "ours.npz")
    assert main(["models", "install", str(ours), "--default"]) == 0
    assert default_model().name == "ours"
    assert main(["models", "default", "default"]) == 0
    assert [actor for actor, _ in changes()] == [None, None]
