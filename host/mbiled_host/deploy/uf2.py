"""Checks a UF2 file, and flashes it through the drive of a board in BOOTSEL mode."""

import os
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mbiled_host.deploy import drives
from mbiled_host.deploy.runtime import Runtime, from_banner
from mbiled_host.errors import UserError

# Three magic numbers, flags, address, payload size, block number, block count, family, payload.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000
_CHIPS = {0xE48BFF56: "RP2040", 0xE48BFF59: "RP2350", 0xE48BFF5A: "RP2350"}
_MAX_BYTES = 32 << 20  # 16 MiB of flash, at 256 bytes a block
_PIECE_BYTES = 64 << 10
_REBOOT_S = 15.0


@dataclass(frozen=True)
class Uf2:
    path: Path
    content: bytes
    runtime: Runtime


def read_uf2(path: Path) -> Uf2:
    """Accepts only a whole image of a MicroPython or CircuitPython that mbiled runs on."""
    try:
        if not path.is_file():
            raise UserError(f"there is no file {path}")
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    if not content.startswith(b"UF2\n") or len(content) > _MAX_BYTES:
        raise UserError(f"{path} is not a UF2 file")
    damaged = UserError(f"{path} is damaged or cut short; download it again")
    if len(content) % _BLOCK.size:
        raise damaged

    chip, expected_count, payloads = None, 0, {}
    for first, second, flags, _, size, number, count, family, payload, last in _BLOCK.iter_unpack(content):
        if (first, second, last) != _MAGIC:
            raise damaged
        # RP2350 images begin with a lone block of another family, which works round erratum E10.
        if flags & _HAS_FAMILY and family in _CHIPS and chip in (None, _CHIPS[family]):
            chip, expected_count = _CHIPS[family], count
            payloads[number] = payload[:size]
    if chip is None:
        raise UserError(f"{path} is not for an RP2040 or RP2350")
    if len(payloads) != expected_count:
        raise damaged

    runtime = from_banner(b"".join(payloads.values()).decode("latin-1"), chip)
    if runtime is None:
        raise UserError(f"{path} holds neither MicroPython nor CircuitPython")
    runtime.check_supported()
    return Uf2(path, content, runtime)


def choose_bootloader(uf2: Uf2, named_drive: Path | None) -> drives.BootloaderDrive | None:
    named = drives.bootloader_drive(named_drive) if named_drive else None
    found = [named] if named else drives.bootloader_drives()
    if len(found) > 1:
        roots = ", ".join(str(drive.root) for drive in found)
        raise UserError(f"found {len(found)} boards in BOOTSEL mode ({roots}); choose one with --drive")
    if found and found[0].chip != uf2.runtime.chip:
        raise UserError(f"{uf2.path} is for the {uf2.runtime.chip}, but {found[0].root} is an {found[0].chip}")
    return found[0] if found else None


def flash(uf2: Uf2, drive: drives.BootloaderDrive, on_progress: Callable[[int], object]) -> None:
    """Returns once the board has left BOOTSEL mode, which it does by itself on the last block."""
    sent_bytes = 0
    try:
        with (drive.root / "firmware.uf2").open("wb") as file:
            while sent_bytes < len(uf2.content):
                piece = uf2.content[sent_bytes : sent_bytes + _PIECE_BYTES]
                sent_bytes += len(piece)
                file.write(piece)
                file.flush()
                os.fsync(file.fileno())
                on_progress(len(piece))
    except OSError as error:
        if sent_bytes < len(uf2.content):  # on the last piece, the error is only the drive going away
            raise UserError(f"cannot flash {drive.root}: {error.strerror}; run this again") from None
    deadline_s = time.monotonic() + _REBOOT_S
    while drives.bootloader_drive(drive.root):
        if time.monotonic() > deadline_s:
            raise UserError(f"the board at {drive.root} did not accept {uf2.path}: it is still in BOOTSEL mode")
        time.sleep(0.2)
