import gc

import pytest


@pytest.fixture(autouse=True, scope="module")
def small_heap():
    """Every constructor collects garbage, which takes longer than the rest if it has all of pytest to look through."""
    gc.freeze()
    yield
    gc.unfreeze()
