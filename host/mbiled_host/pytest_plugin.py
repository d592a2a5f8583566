"""Gives every pytest run the `mbiled_rig` fixture, so that LED code can be tested without a board."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from mbiled_host.simulator import Rig


@pytest.fixture
def mbiled_rig() -> Iterator["Rig"]:
    """A fresh simulated board, with chip models on each chain that the test makes. A datasheet violation fails it."""
    from mbiled_host.simulator import Rig  # here, so that test runs that do not use it do not pay for numpy

    with Rig() as rig:
        yield rig
    if rig.violations:
        pytest.fail("\n".join(map(str, rig.violations)), pytrace=False)
