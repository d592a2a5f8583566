"""Compares a board with the payload, and decides what to change. Nothing here writes to the board."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from mbiled_host.deploy import manifest
from mbiled_host.deploy.board import Board, Entry, digest
from mbiled_host.deploy.manifest import MANIFEST, Manifest
from mbiled_host.deploy.payload import LIBRARY_FOLDERS, PANEL_FILE, Payload
from mbiled_host.deploy.runtime import CIRCUITPYTHON
from mbiled_host.errors import UserError

# Every file is written here, checked, and only then given its name.
STAGING = ".mbiled-staging"

_FACTORY_CODE = digest(b'print("Hello World!")\n')  # CircuitPython writes it when it formats the drive
# CircuitPython runs the first that it finds of code.txt, code.py, main.py, main.txt; and of boot.py, boot.txt.
_WOULD_HIDE = {"code.py": ("main.py", "main.txt"), "boot.py": ("boot.txt",)}
_HIDES_CODE = "code.txt"
# The root comes before /lib in sys.path.
_HIDE_LIBRARY = ("mbiled", "mbiled.py", "mbiled.mpy", "mbiled_app")
_SPARE_BLOCKS = 2


@dataclass
class Plan:
    present: dict[str, Entry]
    recorded: Manifest
    recover_manifest: bool  # the last deploy was cut with the manifest still under the staging name
    writes: dict[str, bytes] = field(default_factory=dict)
    removals: list[str] = field(default_factory=list)
    backups: dict[str, str] = field(default_factory=dict)  # a user's file, and its new name
    old_folders: list[str] = field(default_factory=list)  # to remove if empty, deepest first
    unchanged: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    manifest_after: Manifest = field(default_factory=dict)

    @property
    def manifest_during(self) -> Manifest:
        """Claims each file's old and new contents, so that both are ours wherever the deploy is cut."""
        return {
            path: sorted({*self.recorded.get(path, ()), *self.manifest_after.get(path, ())})
            for path in self.recorded | self.manifest_after
        }

    def is_ours(self, path: str) -> bool:
        return path in self.present and self.present[path].digest in self.recorded.get(path, ())


def make_plan(board: Board, payload: Payload, replace: Collection[str]) -> Plan:
    """`replace` names the files that may be replaced, after a backup, even though they are the user's."""
    return _Planner(board, payload, replace).plan


def check_space(board: Board, plan: Plan) -> None:
    if not plan.writes:
        return
    free_bytes, block_bytes = board.space()

    def blocks(size_bytes: int) -> int:
        return -(-size_bytes // block_bytes)

    def freed(path: str) -> int:
        return blocks(plan.present[path].size_bytes) if path in plan.present and path not in plan.backups else 0

    manifest_blocks = blocks(len(manifest.encode(plan.manifest_during)))
    used = manifest_blocks - freed(MANIFEST) - freed(STAGING) - sum(map(freed, plan.removals))
    peak = manifest_blocks - freed(STAGING)
    for path, content in plan.writes.items():
        used += blocks(len(content))
        peak = max(peak, used)  # the old file and the staged one exist together
        used -= freed(path)
    new_folders = _folders(plan.writes) - _folders(plan.present)
    needed_bytes = (max(peak, used + manifest_blocks) + 2 * len(new_folders) + _SPARE_BLOCKS) * block_bytes
    if needed_bytes > free_bytes:
        raise UserError(
            f"{board.location} is too full: this needs {-(-needed_bytes // 1024)} KiB and "
            f"{free_bytes // 1024} KiB are free; delete some files from the board"
        )


class _Planner:
    def __init__(self, board: Board, payload: Payload, replace: Collection[str]) -> None:
        self._board = board
        self._payload = payload
        self._replace = replace
        self._is_circuitpython = board.runtime.name == CIRCUITPYTHON
        self.plan = self._survey()
        self._plan_library()
        self._plan_settings()
        for path, content in payload.start_files.items():
            self._plan_start_file(path, content)
        self._plan_stale_files()
        self._note_rivals()

    def _survey(self) -> Plan:
        present = self._board.look_up([MANIFEST, STAGING])
        recorded = None
        if found := next(iter(present), None):  # renaming on FAT removes the target first, so it can be under either
            recorded = manifest.decode(self._board.read(found))
        payload = self._payload
        paths = {*payload.library, *payload.sources, *payload.settings.files, *payload.start_files, *(recorded or ())}
        paths.update(_HIDE_LIBRARY)
        if self._is_circuitpython:
            paths.update([_HIDES_CODE], *_WOULD_HIDE.values())
        present |= self._board.look_up(sorted(paths))
        return Plan(present, recorded or {}, recover_manifest=found == STAGING and recorded is not None)

    def _plan_library(self) -> None:
        for path, content in self._payload.library.items():
            self._put(path, content)
        for path, source in self._payload.sources.items():  # a .py would hide the .mpy beside it
            if self._is_users(path, source):
                self._back_up(path)
            elif path in self.plan.present:
                self.plan.removals.append(path)

    def _plan_settings(self) -> None:
        """panel.json and the files that it names only make sense together, so all are copied or none."""
        settings = self._payload.settings
        users = [path for path, content in settings.files.items() if self._is_users(path, content)]
        board_knows_better = settings.is_example and PANEL_FILE in self.plan.present
        if not board_knows_better and (PANEL_FILE in self._replace or not users):
            for path, content in settings.files.items():
                self._put(path, content)
            return
        for path, digests in self.plan.recorded.items():
            if not path.startswith(LIBRARY_FOLDERS) and not path.endswith(".py"):
                self.plan.manifest_after[path] = digests
        if board_knows_better:
            self.plan.notes.append(f"kept the board's {PANEL_FILE}, since you named none")
        else:
            self._note_kept(f"the board's own {' and '.join(users)}, and copied no settings", PANEL_FILE)

    def _plan_start_file(self, path: str, content: bytes) -> None:
        present = self.plan.present
        hidden = [name for name in _WOULD_HIDE.get(path, ()) if name in present and path not in present]
        if path in self._replace:
            self._put(path, content)
        elif hidden:
            self.plan.notes.append(f"left out {path}, which would hide your {hidden[0]} (--replace {path} copies it)")
        elif self._is_users(path, content):
            self._note_kept(f"your {path}", path)
            if path in self.plan.recorded:  # it is ours again if the edit is undone
                self.plan.manifest_after[path] = self.plan.recorded[path]
        else:
            self._put(path, content)

    def _plan_stale_files(self) -> None:
        plan = self.plan
        stale = [path for path in plan.recorded if path not in plan.manifest_after]
        for path in stale:
            if path in plan.removals or path in plan.backups:
                continue
            if plan.is_ours(path):
                plan.removals.append(path)
            elif path in plan.present:
                plan.notes.append(f"kept {path}, which mbiled no longer uses, because it was edited")
        # An empty folder would still import, and hide a module of its name.
        plan.old_folders = sorted(_folders(stale) - _folders(plan.manifest_after), reverse=True)

    def _note_rivals(self) -> None:
        for path in _HIDE_LIBRARY:
            if path in self.plan.present:
                self.plan.notes.append(f"your /{path} is imported in place of the one in /lib; rename or remove it")
        if _HIDES_CODE in self.plan.present:
            self.plan.notes.append(f"your {_HIDES_CODE} runs in place of code.py; rename or remove it")

    def _is_users(self, path: str, content: bytes) -> bool:
        """Whether putting `content` there would destroy something that no deploy wrote."""
        entry = self.plan.present.get(path)
        if entry is None or entry.digest == digest(content) or self.plan.is_ours(path):
            return False
        return (path, entry.digest) != ("code.py", _FACTORY_CODE)

    def _put(self, path: str, content: bytes) -> None:
        self.plan.manifest_after[path] = [digest(content)]
        if self.plan.present.get(path) == (len(content), digest(content)):
            self.plan.unchanged.append(path)
            return
        if self._is_users(path, content):
            self._back_up(path)
        self.plan.writes[path] = content

    def _back_up(self, path: str) -> None:
        names = (f"{path}.bak{number}" for number in itertools.count(1))
        self.plan.backups[path] = next(name for name in names if not self._board.look_up([name]))

    def _note_kept(self, what: str, name: str) -> None:
        self.plan.notes.append(f"kept {what} (--replace {name} makes a backup and replaces it)")


def _folders(paths: Collection[str]) -> set[str]:
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents[:-1]}
