import pytest

from emulated import RUNTIMES, require_image
from firmware.workbench import Workbench


@pytest.fixture(scope="session")
def workbenches():
    """One for each runtime, because booting and importing the library cost more than most tests."""
    return {}


@pytest.fixture(params=RUNTIMES)
def workbench(request, workbenches):
    runtime = request.param
    require_image(runtime)
    if runtime not in workbenches:
        workbenches[runtime] = Workbench(runtime)
    workbenches[runtime].clear()
    return workbenches[runtime]
