from analysis.folders import temporary_root
from apnea_web.scratch import scratch_folder, sweep


def test_a_sweep_takes_what_no_process_holds(settings, tmp_path):
    settings.SCRATCH_DIR = tmp_path
    (tmp_path / "killed" / "files").mkdir(parents=True)
    (tmp_path / "loose.upload").touch()
    with scratch_folder() as folder:
        sweep(tmp_path)
        assert list(tmp_path.iterdir()) == [folder.parent] == [temporary_root()]
        assert list(folder.iterdir()) == []
    assert list(tmp_path.iterdir()) == []
