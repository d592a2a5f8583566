"""Deploy's rewriting of mbiled's own modules saves names, and changes nothing that they do."""

import sys
import types

import pytest

from emulated import RUNTIMES, library_files
from mbiled_host.deploy.minify import Minifier

BASE = """
import sys
_STEP = 3
class Base:
    def __init__(self):
        self._count, self._shared, self._named = 1, 10, 100
    def _stepped(self):
        return self._count + _STEP
    def result(self):
        return f"{self._stepped()}", getattr(self, "_named"), sys._machine
def _machine():
    pass
"""
DERIVED = """
from base import Base
class Derived(Base):
    def __init__(self):
        super().__init__()
        self._own, self._other = 5, 6
    def result(self):
        return super().result(), self._own + self._other + self._shared
"""
BRANCHES = """
import sys
TYPE_CHECKING = False
if TYPE_CHECKING:
    import typing
runtime = "M" if sys.implementation.name == "micropython" else "other"
is_not_circuitpython = sys.implementation.name != "circuitpython"
"""


@pytest.fixture
def run(monkeypatch):
    def as_module(name, source):
        module = types.ModuleType(name)
        module.const = lambda value: value
        monkeypatch.setitem(sys.modules, name, module)
        exec(source, vars(module))
        return module

    return as_module


@pytest.mark.parametrize("minified", [("base", "derived"), ("base",), ("derived",)], ids="+".join)
def test_a_subclass_and_its_base_work_with_either_or_both_minified(run, monkeypatch, minified):
    monkeypatch.setattr(sys, "_machine", "Pico", raising=False)
    sources = {"base": BASE, "derived": DERIVED}
    for name, source in sources.items():
        module = run(name, Minifier(sources).minified(name, "micropython") if name in minified else source)
    assert module.Derived().result() == (("4", 100, "Pico"), 21)


def test_only_names_that_can_mean_nothing_else_are_shortened():
    minifier = Minifier({"base": BASE, "derived": DERIVED})
    assert minifier.short_names("base") == {"_count": "_0", "_stepped": "_1"}
    assert minifier.short_names("derived") == {"_other": "_2", "_own": "_3"}


@pytest.mark.parametrize(("runtime", "expected"), [("micropython", ("M", True)), ("circuitpython", ("other", False))])
def test_the_runtime_is_settled_and_no_line_moves(run, runtime, expected):
    source = Minifier({"branches": BRANCHES}).minified("branches", runtime)
    module = run("branches", source)
    assert (module.runtime, module.is_not_circuitpython) == expected
    assert "implementation" not in source and "TYPE_CHECKING" not in source
    assert source.splitlines()[5].startswith("runtime = ") and BRANCHES.splitlines()[5].startswith("runtime = ")


def test_only_micropython_is_told_to_take_its_own_modules():
    minifier = Minifier({"module": "import os\r\nimport osc\r\nfrom time import sleep\r\n"})
    assert minifier.minified("module", "micropython").startswith("import uos as os\r\nimport osc\r\nfrom utime import")
    assert minifier.minified("module", "circuitpython").startswith("import os\r\nimport osc\r\nfrom time import")


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_every_compiled_module_has_a_constant_object(runtime):
    """After its four header bytes, an .mpy file counts its names and then its constants, seven bits to a byte."""
    compiled = [content for path, content in library_files(runtime).items() if path.endswith(".mpy")]
    assert len(compiled) > 80 and all(content[6 if content[4] & 0x80 else 5] for content in compiled)
