"""The files that belong on a board, by their paths there."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from mbiled.start.load import PLAN_FILE
from mbiled_host import paths
from mbiled_host.deploy import stored_plan
from mbiled_host.deploy.data_files import DataFiles, stays_on_board
from mbiled_host.deploy.precompile import precompile_own
from mbiled_host.deploy.program import Program
from mbiled_host.deploy.runtime import CIRCUITPYTHON, MICROPYTHON, Runtime
from mbiled_host.errors import UserError
from mbiled_host.settings import heap
from mbiled_host.settings.panel_file import PanelFile

PANEL_FILE = "panel.json"
SHOW_FILE = "mbiled-show.bin"
START_FILES = {MICROPYTHON: ("main.py",), CIRCUITPYTHON: ("boot.py", "code.py")}
LIBRARY_FOLDERS = ("lib/mbiled/", "lib/mbiled_app/")

# The files that mbiled makes from panel.json: each one's path on the board, and the function that makes it. They hold
# none of the user's work, so an unedited one needs no backup. They are copied, or kept, together with panel.json.
GENERATED_FILES: dict[str, Callable[[PanelFile, Runtime], bytes]] = {
    PLAN_FILE: lambda panel_file, runtime: stored_plan.stored_plan(
        panel_file, stored_plan.SYSTEM_HZ.get(runtime.chip, 125_000_000), _library_digest()
    )
}

_PC_ONLY = "lib/mbiled/start/signatures.py"
_ARM_ONLY = "lib/mbiled/kernels/thumb"
# The files that only one runtime imports. Leaving the other's out saves room on a small drive.
_ONLY_FOR = {
    MICROPYTHON: re.compile(r"micropython|/drawing/|/(setter_native|console_link)\.py$"),
    CIRCUITPYTHON: re.compile(r"circuitpython|/(data_link|borrowed_bus)\.py$"),
}
_LITTER = re.compile(r"(^|/)(\.|__pycache__/)|(~|\.(pyc|pyi|orig|rej|swp))$")


@dataclass(frozen=True)
class SettingsFiles:
    files: dict[str, bytes]  # panel.json comes last, so that it never names a file that is not there yet
    is_example: bool  # the user named no panel, so a panel.json that is on the board stays
    panel_file: PanelFile | None = None

    @property
    def size(self) -> tuple[int, int] | None:
        return self.panel_file.size if self.panel_file else None

    def warnings(self, runtime: Runtime) -> list[str]:
        """Warns if the panel does not fit in the board's RAM. There are no figures for the RP2350."""
        if self.panel_file is None or runtime.chip != "RP2040":
            return []
        settings = self.panel_file.settings
        if heap.is_too_large(settings, runtime.name, runtime.has_radio):
            return [f"the panel does not fit in this board's RAM (see `mbiled check`): {settings.panel.remedy}"]
        return []


@dataclass(frozen=True)
class Payload:
    library: dict[str, bytes]
    sources: dict[str, bytes]  # the .py of each .mpy in `library`, and of each file that it leaves out
    settings: SettingsFiles
    start_files: dict[str, bytes]
    program: Program | None = None  # in place of main.py or code.py
    show: Callable[[int, int], bytes] | None = None  # makes the file for a width and a height
    removes_show: bool = False
    data: DataFiles = field(default_factory=DataFiles)  # the program's
    adafruit_libraries: dict[str, dict[str, bytes]] = field(default_factory=dict)  # each one's files, by its name


def library_sources() -> dict[str, Path]:
    found: dict[str, Path] = {}
    for board_folder, folder in zip(LIBRARY_FOLDERS, (paths.LIBRARY, paths.FIRMWARE / "mbiled_app"), strict=True):
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
        found |= {board_folder + name: folder / name for name in names if not _LITTER.search(name)}
    return found


def read_settings(panel_path: Path, side_files: Iterable[str], is_example: bool) -> SettingsFiles:
    files = {}
    for name in side_files:
        path = PurePosixPath(name).as_posix()
        # Deploy itself uses hidden names and those of code. FAT ignores case.
        is_taken = re.search(r"^(lib/|\.)|\.m?py$", path, re.IGNORECASE)
        if is_taken or path.lower() in (PANEL_FILE, SHOW_FILE, *GENERATED_FILES) or not stays_on_board(path):
            raise UserError(f"{panel_path} names {name!r}, which cannot go on a board; use a plain name beside it")
        files[path] = _read(panel_path.parent / path)
    return SettingsFiles(files | {PANEL_FILE: _read(panel_path)}, is_example)


def settings_of(panel_file: PanelFile, is_example: bool = False) -> SettingsFiles:
    return replace(read_settings(panel_file.path, panel_file.side_files, is_example), panel_file=panel_file)


def build_payload(runtime: Runtime, settings: SettingsFiles) -> Payload:
    """Puts a board's files together, for both deploy and image."""
    start_files = {name: _read(paths.FIRMWARE / name) for name in START_FILES[runtime.name]}
    return Payload(*library_for(runtime), with_generated_files(settings, runtime), start_files)


def library_for(runtime: Runtime) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """A Payload's `library` and `sources`."""
    sources = {path: _read(file) for path, file in library_sources().items()}
    return board_library(sources, runtime, _library_digest()), sources


def board_library(sources: dict[str, bytes], runtime: Runtime, digest: str) -> dict[str, bytes]:
    """Those of a library's files that this board can use, precompiled where it can load that."""
    wanted = {}
    for path, source in sources.items():
        is_for_the_other = any(name != runtime.name and files.search(path) for name, files in _ONLY_FOR.items())
        if not (is_for_the_other or path == _PC_ONLY or (path.startswith(_ARM_ONLY) and runtime.is_riscv)):
            wanted[path] = stored_plan.with_digest(source, digest) if path == stored_plan.READER else source
    return precompile_own(wanted, runtime)


def with_generated_files(settings: SettingsFiles, runtime: Runtime) -> SettingsFiles:
    if not settings.panel_file:
        return settings
    generated = {path: make(settings.panel_file, runtime) for path, make in GENERATED_FILES.items()}
    return replace(settings, files=generated | settings.files)


def _library_digest() -> str:
    return stored_plan.library_digest(library_sources().values())


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
