"""Holds the libraries to the settings that results depend on, and gives the caller's back afterwards."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock = threading.Lock()
_holders = 0  # callers that are within `steady_libraries`
_restore = ExitStack()


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums then round alike wherever a part is computed. It binds only the libraries loaded so far."""
    import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, beside NumPy's
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@contextmanager
def _plain_text() -> Iterator[None]:
    import pandas as pd

    # pandas 3 honours the option, and warns each time that pandas 4 will not.
    with ExitStack() as held:
        with warnings.catch_warnings(action="ignore"):
            held.enter_context(pd.option_context("future.infer_string", False))
        try:
            yield
        finally:
            with warnings.catch_warnings(action="ignore"):
                held.close()


@contextmanager
def steady_libraries() -> Iterator[None]:
    """One thread, and text as Python's strings, as before pandas 3. The last thread to leave ends it."""
    global _holders
    with _lock:
        if not _holders:
            _restore.enter_context(one_thread())
            _restore.enter_context(_plain_text())
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _restore.close()
