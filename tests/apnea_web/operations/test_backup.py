import pytest

from apnea_web.cli.main import main
from apnea_web.errors import Refused
from apnea_web.operations import backup


def test_a_backup_is_never_overwritten(transactional_db, patient, tmp_path):
    target = tmp_path / "clinic.zip"
    backup.write_backup(target)
    first = target.read_bytes()
    with pytest.raises(Refused, match="exists already"):
        backup.write_backup(target, despite_faults=True)
    assert target.read_bytes() == first


def test_nor_is_one_that_appears_meanwhile(transactional_db, patient, tmp_path, monkeypatch):
    target = tmp_path / "clinic.zip"
    monkeypatch.setattr(backup, "let_others_in", lambda: target.write_text("another backup"))
    with pytest.raises(Refused, match="exists already"):
        backup.write_backup(target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["another backup"]


def test_a_crash_has_not_the_status_of_a_backup_with_faults(monkeypatch, capsys):
    monkeypatch.setattr("apnea_web.cli.backup.set_up_django", lambda: None)
    monkeypatch.setattr(backup, "write_backup", lambda *_, **__: 1 / 0)
    assert main(["backup", "clinic.zip"]) == 3
    assert "ZeroDivisionError" in capsys.readouterr().err
