import weakref

import numpy as np

from apnea_web.studies import jobs, runner
from apnea_web.studies.models import Study
from tests.apnea_web.uploads.sending import Sender, small_edf


def test_a_file_that_is_too_costly_is_refused_and_the_next_is_read(client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("APNEA_MAX_READING_BYTES", "1")
        patch.setattr("apnea_web.uploads.chunks.CHUNK_BYTES", 2**22)
        refusal = Sender(client, {"rr.txt": b"800\n810\n" * 10**6}).send_all().check()
    assert refusal.status_code == 422
    assert "of memory, so it was stopped" in refusal.json()["detail"]
    assert Sender(client, {"night.edf": small_edf()}).send_all().check().status_code == 200


def test_an_analysis_that_runs_out_of_memory_frees_it_and_says_so(client, patient, monkeypatch):
    held, freed, fail = [], [], jobs.fail

    def exhaust(*arguments, **options):
        samples = np.zeros(10)
        held.append(weakref.ref(samples))
        raise MemoryError

    def fail_and_look(*arguments):
        freed.append(held[0]() is None)
        fail(*arguments)

    monkeypatch.setattr(runner, "read_recording", exhaust)
    monkeypatch.setattr(jobs, "fail", fail_and_look)
    Sender(client, {"night.edf": small_edf()}).send_all().finish(patient)
    runner.run_analysis(Study.objects.get().latest_analysis_id)
    assert "ran out of memory" in Study.objects.get().latest_analysis.error
    assert freed == [True]
