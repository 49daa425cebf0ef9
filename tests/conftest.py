import os

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.command import fleetlife

# Tests run one to a core; threads and helpers inside each would only compete.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
# An unexpected exception fails the test, here and in any process that it starts.
os.environ["FLEETLIFE_DEBUG"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest go first, so that no core is left to finish them alone."""
    items.sort(key=lambda item: item.path.name not in ("test_journeys.py", "test_languages.py"))


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example project, run once for all tests and all their processes. Copy it before changing it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "example"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            assert fleetlife("init", folder, "--example").code == 0
            outcome = fleetlife("run", folder, "--workers", 1)
            assert outcome.code == 0, outcome.err
    return folder
