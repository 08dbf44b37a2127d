"""The analysis runs on one BLAS thread, and leaves the caller's setting as it was."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController

import analysis
from analysis.simulation import simulate_night
from analysis.threads import one_blas_thread


@pytest.fixture
def blas_threads():
    """Tells the present limits, which start at 3."""
    import scipy.linalg  # noqa: F401

    blas = ThreadpoolController().select(user_api="blas")
    if not len(blas):
        pytest.skip("This NumPy's BLAS has no threads to limit.")
    first = blas.limit(limits=3)
    with blas.limit(limits=None):
        pass
    yield lambda: {library["num_threads"] for library in blas.info()}
    with blas.limit(limits=None):
        pass
    first.restore_original_limits()


def test_every_stage_has_one_thread_and_the_caller_gets_its_own_back(blas_threads):
    recording = analysis.Recording.from_ecg(simulate_night(hours=0.05, fs=100).ecg, 100)
    seen = set()
    analysis.analyze(recording, on_stage=lambda stage: seen.update(blas_threads()))
    assert (seen, blas_threads()) == ({1}, {3})


def test_an_error_restores_the_limit(blas_threads):
    with pytest.raises(ValueError, match="one lead"):
        analysis.derive_respiration([[0.0]], 100)
    assert blas_threads() == {3}


def test_the_last_of_two_threads_restores_it(blas_threads):
    entered, may_leave = threading.Event(), threading.Event()

    @one_blas_thread()
    def outlast():
        entered.set()
        may_leave.wait(30)

    with ThreadPoolExecutor(1) as pool:
        with one_blas_thread():
            other = pool.submit(outlast)
            entered.wait(30)
        meanwhile = blas_threads()
        may_leave.set()
        other.result()
    assert (meanwhile, blas_threads()) == ({1}, {3})
