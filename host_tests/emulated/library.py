"""The project's board files, as the `files` of an emulated board."""

import functools
import subprocess
import sys
import tempfile
from pathlib import Path

from mbiled_host.paths import FIRMWARE, LIBRARY


def library_files(runtime: str, compiled: bool = True) -> dict[str, bytes]:
    """Return the library and the app under lib/. CircuitPython always gets source: it refuses mpy-cross's output."""
    files = {}
    for package in (LIBRARY, FIRMWARE / "mbiled_app"):
        for path in sorted(package.rglob("*")):
            if not path.is_file() or "__pycache__" in path.parts:
                continue
            name = f"lib/{path.relative_to(package.parent).as_posix()}"
            if compiled and runtime == "micropython" and path.suffix == ".py":
                files[name.removesuffix(".py") + ".mpy"] = _compile(name, path.read_bytes())
            else:
                files[name] = path.read_bytes()
    return files


@functools.cache
def _compile(name: str, source: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder, "module.py")
        module.write_bytes(source)
        command = [sys.executable, "-m", "mpy_cross", "-march=armv6m", "-s", name, str(module)]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode:
            raise SyntaxError(f"mpy-cross refused {name}:\n{result.stdout}{result.stderr}")
        return module.with_suffix(".mpy").read_bytes()
