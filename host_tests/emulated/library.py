"""The project's board files, as the `files` of an emulated board."""

import functools
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from mbiled_host.paths import FIRMWARE, LIBRARY

from .images import runtime_of


def library_files(image: str, compiled: bool = True) -> dict[str, bytes]:
    """Return the library and the app under lib/. CircuitPython always gets source: it refuses mpy-cross's output."""
    files = {}
    for package in (LIBRARY, FIRMWARE / "mbiled_app"):
        for path in sorted(package.rglob("*")):
            if not path.is_file() or "__pycache__" in path.parts:
                continue
            name = f"lib/{path.relative_to(package.parent).as_posix()}"
            if compiled and runtime_of(image) == "micropython" and path.suffix == ".py":
                files[name.removesuffix(".py") + ".mpy"] = _compile(name, path.read_bytes())
            else:
                files[name] = path.read_bytes()
    return files


@functools.cache
def _compile(name: str, source: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder, "module.py")
        module.write_bytes(source)
        arguments = ["-march=armv6m", "-s", name, str(module)]
        compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        output, _ = compiler.communicate()
        if compiler.returncode:
            raise SyntaxError(f"mpy-cross refused {name}:\n{output}")
        return module.with_suffix(".mpy").read_bytes()
