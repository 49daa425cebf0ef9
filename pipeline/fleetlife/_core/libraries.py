"""Holds the libraries to the settings that results depend on, and gives the caller's back afterwards."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock, _holders, _restore = threading.Lock(), [0], ExitStack()


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums then round alike wherever a part is computed. It binds only the libraries loaded so far."""
    import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, beside NumPy's
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@contextmanager
def steady_libraries() -> Iterator[None]:
    """One thread, and text as Python's strings, as before pandas 3. The last thread to leave ends it."""
    import pandas as pd

    with _lock:
        if not _holders[0]:
            _restore.enter_context(one_thread())
            _restore.enter_context(pd.option_context("future.infer_string", False))
        _holders[0] += 1
    try:
        yield
    finally:
        with _lock:
            _holders[0] -= 1
            if not _holders[0]:
                _restore.close()
