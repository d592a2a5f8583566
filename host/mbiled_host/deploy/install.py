"""Carries out a plan, in an order that is safe to cut anywhere."""

import contextlib
import errno
from collections.abc import Callable

from mbiled_host.deploy import manifest
from mbiled_host.deploy.board import Board, digest
from mbiled_host.deploy.manifest import MANIFEST
from mbiled_host.deploy.plan import STAGING, Plan
from mbiled_host.errors import UserError


def install(board: Board, plan: Plan, on_progress: Callable[[int], object]) -> None:
    """`on_progress` gets the size of each piece of `plan.writes` as it is copied."""
    recorded = plan.recorded
    if plan.recover_manifest:
        board.move(STAGING, MANIFEST)
    elif STAGING in plan.present:
        board.remove(STAGING)
    if plan.writes and plan.manifest_during != recorded:
        recorded = plan.manifest_during
        _write_manifest(board, recorded)

    for path in plan.removals:
        board.remove(path)
    for path, backup in plan.backups.items():
        if path not in plan.writes:
            board.move(path, backup)
    for folder in plan.old_folders:
        board.remove_if_empty(folder)
    for path, content in plan.writes.items():
        _stage(board, path, content, on_progress)
        if path in plan.backups:
            board.move(path, plan.backups[path])
        board.move(STAGING, path)

    if plan.manifest_after != recorded:
        _write_manifest(board, plan.manifest_after)


def _write_manifest(board: Board, record: manifest.Manifest) -> None:
    _stage(board, MANIFEST, manifest.encode(record), lambda _: None)
    board.move(STAGING, MANIFEST)


def _stage(board: Board, path: str, content: bytes, on_progress: Callable[[int], object]) -> None:
    try:
        board.write(STAGING, content, on_progress)
    except OSError as error:
        if error.errno == errno.ENOSPC:
            with contextlib.suppress(OSError):
                board.remove(STAGING)
        raise
    if board.look_up([STAGING]).get(STAGING) != (len(content), digest(content)):
        raise UserError(f"{path} read back wrongly from {board.location}, and was not installed; run this again")
