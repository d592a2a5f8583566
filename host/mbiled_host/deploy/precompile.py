"""Compiles to .mpy, which spares a board the time and memory of compiling at every start."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import mpy_cross

from mbiled_host.deploy.minify import Minifier
from mbiled_host.deploy.runtime import CIRCUITPYTHON, Runtime
from mbiled_host.errors import UserError

# The version of mpy-cross in use. Every MicroPython from 1.23 up to it takes .mpy format 6.3.
_NEWEST_KNOWN = (1, 29)
# CircuitPython 9 and 10 take the same bytecode, marked "C" in place of "M". They take no native code.
_CIRCUITPYTHON_VERSIONS = (9, 10)
_CIRCUITPYTHON_MPY = 0x0006
MPY = {"RP2040": 0x1306, "RP2350": 0x1F06, "RISCV": 0x2F06}


def expected_mpy(runtime: Runtime) -> int:
    """sys.implementation._mpy of a MicroPython that is not running and cannot be asked; 0 if that is not known."""
    return MPY["RISCV" if runtime.is_riscv else runtime.chip] if runtime.version[:2] <= _NEWEST_KNOWN else 0


def precompile(source: bytes, name: str, runtime: Runtime) -> bytes | None:
    """The .mpy of a module, or None where the board could not load it. Tracebacks will call the file `name`."""
    if runtime.name == CIRCUITPYTHON:
        if runtime.version[0] not in _CIRCUITPYTHON_VERSIONS:
            return None
        compiled = _compiled(source, name, "armv6m", _CIRCUITPYTHON_MPY)
        return compiled and b"C" + compiled[1:]
    return _compiled(source, name, runtime.architecture, runtime.mpy) if runtime.architecture else None


def precompile_own(sources: Mapping[str, bytes], runtime: Runtime) -> dict[str, bytes]:
    """The same for mbiled's own files, by their paths on a board. Each that cannot be compiled stays as it is."""
    modules = {path: module_name(path) for path in sources if path.endswith(".py")}
    minifier = Minifier({module: sources[path].decode() for path, module in modules.items()})
    files = {}
    for path, source in sources.items():
        compiled = None
        if path in modules:  # a traceback names the module, since the board keeps that name anyway
            minified = minifier.minified(modules[path], runtime.name.lower())
            compiled = precompile(minified.encode(), modules[path], runtime)
        files[path if compiled is None else path.removesuffix(".py") + ".mpy"] = compiled or source
    return files


def module_name(path: str) -> str:
    return path.removeprefix("lib/").removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _compiled(source: bytes, name: str, architecture: str, mpy: int) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        module, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        module.write_bytes(source)
        arguments = [f"-march={architecture}", "-s", name, "-o", str(output), str(module)]
        try:
            compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        except OSError:  # the binary does not run on this PC, and source works too
            return None
        messages = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise UserError(f"{name} does not compile: {' '.join(messages.split())}")
        compiled = output.read_bytes()
    # The header is "M", the version, and a byte with the architecture and a sub-version. Only native code needs the
    # sub-version to match.
    version, features = compiled[1:3]
    is_native = features >> 2 != 0
    if version != mpy & 0xFF or (is_native and features & 3 != mpy >> 8 & 3):
        return None
    return compiled
