"""One BLAS thread while an analysis runs.

OpenBLAS starts a thread for each core in each process. The chain's matrices are too small to gain
from that, and two analyses at once spend most of their time waiting for each other's threads.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

_lock = threading.Lock()
_running_count = 0
_restore: Callable[[], None]


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator. The limit is the whole process's, so the last caller out restores it."""
    global _running_count, _restore
    with _lock:
        if not _running_count:
            _restore = _blas(len(sys.modules)).limit(limits=1).restore_original_limits
            _let_other_threads_set_limits()
        _running_count += 1
    try:
        yield
    finally:
        with _lock:
            _running_count -= 1
            if not _running_count:
                _restore()
                _let_other_threads_set_limits()


@lru_cache(maxsize=1)
def _blas(module_count: int) -> Any:
    """The search takes milliseconds, so it is repeated only after an import, which can add one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _let_other_threads_set_limits() -> None:
    """threadpoolctl heeds only the thread that last set a limit, until that one leaves a block."""
    with _blas(len(sys.modules)).limit(limits=None):
        pass
