"""Compares a board with the payload, and decides what to change. Nothing here writes to the board."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field

from mbiled_host.deploy import leftovers, manifest, released
from mbiled_host.deploy.board import Board, Entry, digest
from mbiled_host.deploy.kept_settings import size_on
from mbiled_host.deploy.leftovers import ROOT_FOLDERS, folders_of
from mbiled_host.deploy.manifest import MANIFEST, PROGRAM_MARK, Manifest
from mbiled_host.deploy.payload import LIBRARY_FOLDERS, PANEL_FILE, SHOW_FILE, Payload
from mbiled_host.deploy.program import Program
from mbiled_host.deploy.runtime import CIRCUITPYTHON
from mbiled_host.errors import UserError

# Every file is written here, checked, and only then given its name.
STAGING = ".mbiled-staging"

_FACTORY_CODE = digest(b'print("Hello World!")\n')  # CircuitPython writes it when it formats the drive
# CircuitPython runs the first that it finds of code.txt, code.py, main.py, main.txt; and of boot.py, boot.txt.
_WOULD_HIDE = {"code.py": ("main.py", "main.txt"), "boot.py": ("boot.txt",)}
_BOOT = "boot.py"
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

    def holds_program(self, path: str) -> bool:
        """Whether it is a user's program or module that a deploy wrote, and is unedited since."""
        return path in self.present and PROGRAM_MARK + self.present[path].digest in self.recorded.get(path, ())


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
        used -= 0 if path in plan.removals else freed(path)
    new_folders = folders_of(plan.writes) - folders_of(plan.present)
    needed_bytes = (max(peak, used + manifest_blocks) + 2 * len(new_folders) + _SPARE_BLOCKS) * block_bytes
    if needed_bytes > free_bytes:
        show_kib = len(plan.writes.get(SHOW_FILE, b"")) // 1024
        is_the_show = 1024 * show_kib >= needed_bytes - free_bytes
        advice = f"the show takes {show_kib} KiB, so shorten it" if is_the_show else "delete some files from the board"
        raise UserError(
            f"{board.location} is too full: this needs {-(-needed_bytes // 1024)} KiB and "
            f"{free_bytes // 1024} KiB are free; {advice}"
        )


class _Planner:
    def __init__(self, board: Board, payload: Payload, replace: Collection[str]) -> None:
        self._board = board
        self._payload = payload
        self._replace = replace
        self._is_circuitpython = board.runtime.name == CIRCUITPYTHON
        self.plan = self._survey()
        self._plan_library()
        copies_settings = self._plan_settings()
        self._plan_show(payload.settings.size if copies_settings else None)
        for path, content in payload.start_files.items():
            if payload.program and path != _BOOT:
                self._plan_program(path, payload.program)
            else:
                self._plan_start_file(path, content)
        self._plan_stale_files()
        self._note_rivals()

    def _survey(self) -> Plan:
        present = self._board.look_up([MANIFEST, STAGING])
        recorded = None
        if found := next(iter(present), None):  # renaming on FAT removes the target first, so it can be under either
            recorded = manifest.decode(self._board.read(found))
        payload = self._payload
        paths = {*payload.library, *payload.settings.files, *payload.start_files, *(recorded or ())}
        paths.update(_HIDE_LIBRARY, [SHOW_FILE], payload.program.modules if payload.program else ())
        for folder in LIBRARY_FOLDERS + ROOT_FOLDERS:
            paths.update([folder.removesuffix("/")], self._board.walk(folder.removesuffix("/")))
        if self._is_circuitpython:
            paths.update([_HIDES_CODE], *_WOULD_HIDE.values())
        present |= self._board.look_up(sorted(paths))
        return Plan(present, recorded or {}, recover_manifest=found == STAGING and recorded is not None)

    def _plan_library(self) -> None:
        for path, content in self._payload.library.items():
            self._put(path, content)

    def _plan_settings(self) -> bool:
        """panel.json and the files that it names only make sense together, so all are copied or none."""
        settings = self._payload.settings
        users = [path for path, content in settings.files.items() if self._is_users(path, content)]
        board_knows_better = settings.is_example and PANEL_FILE in self.plan.present
        if not board_knows_better and (PANEL_FILE in self._replace or not users):
            for path, content in settings.files.items():
                self._put(path, content)
            return True
        for path, digests in self.plan.recorded.items():
            if not path.startswith(LIBRARY_FOLDERS) and not path.endswith(".py") and path != SHOW_FILE:
                self.plan.manifest_after[path] = digests
        if board_knows_better:
            self.plan.notes.append(f"kept the board's {PANEL_FILE}, since you named none")
        else:
            self._note_kept(f"the board's own {' and '.join(users)}, and copied no settings", PANEL_FILE)
        return False

    def _plan_show(self, size: tuple[int, int] | None) -> None:
        """Without a `size`, the board's own panel.json gives it."""
        plan, payload = self.plan, self._payload
        if payload.show:
            self._put(SHOW_FILE, payload.show(*(size or size_on(self._board))))
            if SHOW_FILE in plan.writes and plan.is_ours(SHOW_FILE):  # the flash may not hold two
                plan.removals.append(SHOW_FILE)
        elif SHOW_FILE in plan.present and not payload.removes_show:
            self._keep_record(SHOW_FILE)
            plan.notes.append("kept the show, which plays only at the size that it was made for (--no-show removes it)")
        elif SHOW_FILE in plan.present and not plan.is_ours(SHOW_FILE):
            self._back_up(SHOW_FILE)

    def _plan_program(self, start_file: str, program: Program) -> None:
        files = program.modules | {start_file: program.source}
        users = [path for path in files if self._is_users(path, files[path])] + self._hidden_by(start_file)
        if users and start_file not in self._replace:
            raise _in_the_way(users, start_file, program.name)
        for path, content in files.items():
            self._put(path, content)
            self.plan.manifest_after[path] = [PROGRAM_MARK + digest(content)]

    def _plan_start_file(self, path: str, content: bytes) -> None:
        hidden = self._hidden_by(path)
        is_needed = self._payload.show is not None and path != _BOOT
        if path in self._replace or (is_needed and self.plan.holds_program(path)):
            self._put(path, content)
        elif is_needed and (hidden or self._is_users(path, content)):
            raise _in_the_way(hidden or [path], path, "the show")
        elif hidden:
            self.plan.notes.append(f"left out {path}, which would hide your {hidden[0]} (--replace {path} copies it)")
        elif self._is_users(path, content):
            self._note_kept(f"your {path}", path)
            self._keep_record(path)  # it is ours again if the edit is undone
        else:
            self._put(path, content)

    def _plan_stale_files(self) -> None:
        plan = self.plan
        if not self._payload.program:
            for path in filter(plan.holds_program, plan.recorded.keys() - plan.manifest_after.keys()):
                self._keep_record(path)
        stale = [path for path in plan.recorded if path not in plan.manifest_after]
        found = self._library_copies()
        folders = {path for path in found if not plan.present[path].digest}
        unwanted = sorted(({*stale, *found} & plan.present.keys()) - folders - plan.manifest_after.keys())
        for path in unwanted:
            if self._is_replaceable(path):
                plan.removals.append(path)
            elif plan.backups.keys().isdisjoint({path} | folders_of([path])):
                self._plan_users_leftover(path)
        # An empty folder would still import, and hide a module of its name.
        staying = [path for path, entry in plan.present.items() if entry.digest and path not in plan.removals]
        unused = (folders_of(stale) | folders) - folders_of([*plan.manifest_after, *staying]) - plan.backups.keys()
        plan.old_folders = sorted(unused, reverse=True)

    def _library_copies(self) -> list[str]:
        """The files and folders of the library in /lib, and of one in the root if all of that may go."""
        present, found = self.plan.present, []
        for folder in LIBRARY_FOLDERS + ROOT_FOLDERS:
            inside = [path for path in present if f"{path}/".startswith(folder)]
            if folder in LIBRARY_FOLDERS or all(self._is_replaceable(path) for path in inside if present[path].digest):
                found += inside
        return found

    def _plan_users_leftover(self, path: str) -> None:
        if rival := leftovers.in_the_way(path, self._payload.library):
            self._back_up(rival)
        elif path in self.plan.recorded or path in released.digests():
            self.plan.notes.append(f"kept {path}, which mbiled no longer uses, because it was edited")

    def _note_rivals(self) -> None:
        for path in _HIDE_LIBRARY:
            if path in self.plan.present and path not in self.plan.old_folders + self.plan.removals:
                self.plan.notes.append(f"your /{path} is imported in place of the one in /lib; rename or remove it")
        if _HIDES_CODE in self.plan.present:
            self.plan.notes.append(f"your {_HIDES_CODE} runs in place of code.py; rename or remove it")

    def _hidden_by(self, path: str) -> list[str]:
        present = self.plan.present
        return [name for name in _WOULD_HIDE.get(path, ()) if name in present and path not in present]

    def _is_replaceable(self, path: str) -> bool:
        """Whether a file that is there holds nothing of the user's that exists only on the board."""
        plan, found = self.plan, self.plan.present[path].digest
        if plan.holds_program(path):
            return self._payload.program is not None
        is_factory_code = (path, found) == ("code.py", _FACTORY_CODE)
        return plan.is_ours(path) or is_factory_code or leftovers.is_published(path, found, self._payload)

    def _is_users(self, path: str, content: bytes) -> bool:
        """Whether putting `content` there would destroy something of the user's."""
        entry = self.plan.present.get(path)
        return entry is not None and entry.digest != digest(content) and not self._is_replaceable(path)

    def _put(self, path: str, content: bytes) -> None:
        self.plan.manifest_after[path] = [digest(content)]
        if self.plan.present.get(path) == (len(content), digest(content)):
            self.plan.unchanged.append(path)
            return
        if self._is_users(path, content):
            self._back_up(path)
        self.plan.writes[path] = content

    def _keep_record(self, path: str) -> None:
        if path in self.plan.recorded:
            self.plan.manifest_after[path] = self.plan.recorded[path]

    def _back_up(self, path: str) -> None:
        names = (f"{path}.bak{number}" for number in itertools.count(1))
        self.plan.backups[path] = next(name for name in names if not self._board.look_up([name]))

    def _note_kept(self, what: str, name: str) -> None:
        self.plan.notes.append(f"kept {what} (--replace {name} makes a backup and replaces it)")


def _in_the_way(users: list[str], start_file: str, newcomer: str) -> UserError:
    return UserError(
        f"the board has your own {' and '.join(users)}, so nothing was changed; "
        f"add --replace {start_file} to start {newcomer} instead (your files are kept or backed up)"
    )
