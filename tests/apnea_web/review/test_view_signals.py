import numpy as np
import pytest
from django.core.files.storage import default_storage

import analysis
from analysis.respiration import EDR_METHODS
from apnea_web.storage import delete_tree


@pytest.fixture
def window(study, technician, client_of):
    client = client_of(technician)

    def get(start_s, length_s=60, **more):
        query = {"start_s": start_s, "length_s": length_s, "strip_s": start_s, **more}
        return client.get(f"/studies/{study.pk}/window/", query)

    return get


def test_a_window_across_two_blocks_holds_the_analysed_signal(window, night_edf):
    traces = analysis.analyze(analysis.read_recording(night_edf)).traces
    data = window(885, 30, sensors=0).json()
    assert data["ecg"]["values"] == pytest.approx(traces.ecg[88_500:91_500], abs=0.002)
    near = traces.beats_s[(traces.beats_s > 880) & (traces.beats_s < 920)]
    assert data["beats"] == pytest.approx(near, abs=0.001)
    assert [each["kind"] for each in data["sensors"]] == ["effort"]
    assert 80 < np.nanmean(np.array(data["spo2"]["values"], dtype=float)) <= 100


def test_a_minute_is_read_without_the_rest_of_the_night(window, study):
    expected = window(120).json()
    for name in default_storage.listdir(study.signals_prefix)[1]:
        if name not in ("0.npz", "index.json"):
            default_storage.delete(f"{study.signals_prefix}/{name}")
    assert window(120).json() == expected


def test_every_edr_can_be_shown_at_both_ends_of_the_night(window):
    for start_s in (0, 269 * 60):
        shown = [window(start_s, edr=name).json()["edr"]["values"] for name in EDR_METHODS.names]
        assert all(np.nanstd(np.array(values, dtype=float)) > 0.05 for values in shown)
        assert len({tuple(values) for values in shown}) > 10


def test_a_window_outside_the_night_is_empty_and_a_huge_one_refused(window):
    assert window(20_000).json()["ecg"] is None
    assert "10 minutes" in window(0, 601).json()["detail"]


def test_lost_signals_are_told_and_the_findings_still_show(window, study, technician, client_of):
    client, address = client_of(technician), f"/studies/{study.pk}/"
    assert "% stable" in client.get(address).text
    delete_tree(study.signals_prefix)
    assert "Sleep apnea likely" in client.get(address).text
    for answer in (window(0), client.get(f"{address}night/")):
        assert (answer.status_code, "are missing" in answer.json()["detail"]) == (409, True)
