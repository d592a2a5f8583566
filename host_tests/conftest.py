import gc
import sys

import pytest
from hypothesis import HealthCheck, settings

import rp2pio  # noqa: F401  (installs the simulator's modules before the library looks for them)
from mbiled_host.paths import FIRMWARE
from mbiled_host.simulator import Rig

# Last on the path: the firmware's code.py would hide the standard library's.
sys.path.append(str(FIRMWARE))

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no core waits long for the other at the end."""
    items.sort(key=lambda item: item.path.parent.name != "firmware")


@pytest.fixture(autouse=True, scope="module")
def small_heap():
    """Every constructor collects garbage, which takes longer than the rest if it has all of pytest to look through."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture
def rig():
    with Rig() as rig:
        yield rig
