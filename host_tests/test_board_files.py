"""What can be checked of the board's code without a board: it compiles everywhere, and runs on PC MicroPython."""

import ast
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import mpy_cross
import pytest

import mbiled
from mbiled.kernels import portable
from mbiled.kernels.thumb_code import KERNELS
from mbiled_host.deploy.minify import Minifier
from mbiled_host.deploy.payload import library_sources
from mbiled_host.deploy.precompile import module_name
from mbiled_host.generate import thumb
from mbiled_host.paths import FIRMWARE, LIBRARY

EXAMPLES = FIRMWARE.parent / "examples"
BOARD_FILES = sorted(
    path
    for folder in (LIBRARY, FIRMWARE, EXAMPLES)
    for path in folder.rglob("*.py")
    if not path.name.startswith("test_")
)
COMPILERS = Path(mpy_cross.__file__).parent
NEUTRAL_SCRIPT = Path(__file__).with_name("on_pc_micropython.py")


@pytest.mark.parametrize(
    ("folder", "architecture"), [("archive/v1.23.0", "armv6m"), ("", "armv6m"), ("", "armv7emsp"), ("", "rv32imc")]
)
def test_every_board_file_compiles(tmp_path, folder, architecture):
    compiler = Path(shutil.copy(next((COMPILERS / folder).glob("mpy-cross*")), tmp_path))
    compiler.chmod(0o755)  # the package leaves its older compilers unexecutable
    errors = []
    for path in BOARD_FILES:
        if (path.name[:5], architecture) != ("thumb", "rv32imc"):  # never imported there
            command = [compiler, f"-march={architecture}", "-o", tmp_path / "out.mpy", path]
            errors.append(subprocess.run(command, capture_output=True, text=True).stderr)
    assert len(errors) > 40 and "".join(errors) == ""


def test_only_the_ports_import_the_hardware():
    for path in LIBRARY.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert (
            path.parent.name == "ports"
            or path.stem in ("micropython", "circuitpython")
            or not imported & {"rp2", "machine", "rp2pio"}
        ), path
        assert not any(name.startswith("mbiled_host") for name in imported), path


def test_the_neutral_files_give_the_same_on_pc_micropython_also_when_minified(tmp_path):
    settings = json.loads((FIRMWARE / "panels" / "rgbw-tile-4x4.json").read_text()) | {"name": "Küche 💡"}
    (tmp_path / "panel.json").write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-16")
    manual = (FIRMWARE.parent / "docs" / "api.md").read_text()
    (tmp_path / "from_the_manual.py").write_text(manual.split("```micropython")[1].split("```")[0])
    sources = {module_name(path): file.read_text() for path, file in library_sources().items() if file.suffix == ".py"}
    minifier = Minifier(sources)
    for path, file in library_sources().items():
        (minified := tmp_path / "minified" / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, minified)
        if file.suffix == ".py":
            minified.write_text(minifier.minified(module_name(path), "micropython"))

    def output(python, library=LIBRARY.parent):
        folders = library, FIRMWARE, NEUTRAL_SCRIPT.parent
        result = subprocess.run([python, NEUTRAL_SCRIPT, *folders], capture_output=True, cwd=tmp_path, timeout=120)
        assert result.returncode == 0, (result.stdout + result.stderr).decode()[-2000:]
        return result.stdout.decode().splitlines()

    micropython = Path(sys.executable).with_name("micropython")
    on_micropython = output(micropython)
    assert output(micropython, tmp_path / "minified" / "lib") == on_micropython
    assert on_micropython[-1] == "canvas [(255, 130, 0), (0, 0, 0), (255, 255, 255)]"
    assert on_micropython[:-1] == output(sys.executable)


def test_the_files_that_mip_leaves_of_release_0_1_are_never_imported(tmp_path):
    shutil.copytree(LIBRARY, tmp_path / "mbiled")
    chips = ("chain", "claims", "clocks", "frames", "pins", "readback", "rows", "stream")
    for name in ("panel", "painter", "colour", "layout", "power", "wiring", *(f"chips/{name}" for name in chips)):
        (tmp_path / "mbiled" / f"{name}.py").write_text("raise SystemExit('a stale file was imported')")
    script = f"""
import sys
sys.path.append({str(NEUTRAL_SCRIPT.parent)!r})
from recording_port import install
install()
from mbiled.chips.chain import Chain
from mbiled.layout import NO_LED
import mbiled
panel = mbiled.load({str(FIRMWARE / "panel.json")!r})
panel.show()
print(isinstance(panel.chain, Chain), NO_LED, mbiled.CHIP_NAMES == {mbiled.CHIP_NAMES!r})
"""
    micropython = Path(sys.executable).with_name("micropython")
    result = subprocess.run([micropython, "-c", script], capture_output=True, text=True, cwd=tmp_path, timeout=60)
    assert result.stdout + result.stderr == "True -1 True\n"


def test_it_runs_from_a_place_that_offers_only_modules_by_name_as_a_frozen_image_does(tmp_path):
    shutil.copytree(LIBRARY / "drawing" / "fonts", tmp_path / "fonts")
    script = f"""
import os, sys
class Frozen:
    def mount(self, *options): pass
    def stat(self, path): return os.stat({str(LIBRARY.parent)!r} + path)
    def open(self, path, mode):
        return open({str(LIBRARY.parent)!r} + (path if path.endswith(".py") else "/absent"), mode)
os.mount(Frozen(), "/frozen")
sys.path[:] = ["/frozen", {str(NEUTRAL_SCRIPT.parent)!r}]
from recording_port import install
install()
import mbiled
panel = mbiled.load({str(FIRMWARE / "panels" / "hub75-32x16.json")!r})
print(mbiled.__file__, panel.chain.chip, mbiled.Canvas(panel).measure_text("23:59", font="small"))
"""
    micropython = Path(sys.executable).with_name("micropython")
    result = subprocess.run([micropython, "-c", script], capture_output=True, text=True, cwd=tmp_path, timeout=60)
    assert result.stdout + result.stderr == "/frozen/mbiled/__init__.py FM6126A 22\n"


def test_the_native_setter_is_an_exact_copy_of_the_plain_one():
    def statements(file, name):
        nodes = ast.walk(ast.parse((LIBRARY / "panel" / file).read_text()))
        function = next(node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == name)
        return [ast.unparse(each) for each in function.body[bool(ast.get_docstring(function)) :]]

    assert statements("setter_native.py", "set_item") == statements("__init__.py", "__setitem__")


def test_the_committed_machine_code_is_that_of_the_thumb_source():
    assert thumb.TARGET.read_text() == thumb.module_text(), "run `make generated`"


def test_each_thumb_kernel_takes_the_arguments_of_its_portable_twin():
    """A job is laid out by its arguments' names, so none may be optional, and only the twin can refuse a wrong one."""
    source = ast.parse(thumb.SOURCE.read_text()).body
    fields = {node.name: [each.arg for each in node.args.args] for node in source if isinstance(node, ast.FunctionDef)}
    assert fields.keys() == KERNELS.keys()
    for name in fields.keys() - {"read_palette", "circuitpython_entry"}:
        parameters = inspect.signature(getattr(portable, name)).parameters
        assert list(parameters) == fields[name] and all(each.default is each.empty for each in parameters.values())
