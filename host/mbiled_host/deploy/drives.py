"""Finds the drives that boards present. They are known by their files, since a user can rename a drive."""

import re
from dataclasses import dataclass
from pathlib import Path

import psutil

from mbiled_host.deploy.runtime import CIRCUITPYTHON, Runtime, from_banner

# What Linux, macOS and Windows call FAT, or mount it through. Other drives may be slow networks, and are not read.
_FAT_TYPES = re.compile(r"fat|msdos|lifs|fskit|fuseblk|drvfs", re.IGNORECASE)
_BOOTLOADER_CHIPS = {"RPI-RP2": "RP2040", "RP2350": "RP2350"}


@dataclass(frozen=True)
class CircuitPythonDrive:
    root: Path
    runtime: Runtime
    uid: str | None  # also its USB serial number


@dataclass(frozen=True)
class BootloaderDrive:
    root: Path
    chip: str


def circuitpython_drive(root: Path) -> CircuitPythonDrive | None:
    text = _beginning(root / "boot_out.txt")
    banner, _, machine = text.partition("\n")[0].partition("; ")
    runtime = from_banner(banner, machine.strip())
    if runtime is None or runtime.name != CIRCUITPYTHON:
        return None
    uid = re.search(r"^UID:(\w+)", text, re.MULTILINE)
    return CircuitPythonDrive(root, runtime, uid[1] if uid else None)


def bootloader_drive(root: Path) -> BootloaderDrive | None:
    board_id = re.search(r"^Board-ID: *(\S+)", _beginning(root / "INFO_UF2.TXT"), re.MULTILINE)
    if board_id is None or board_id[1] not in _BOOTLOADER_CHIPS:
        return None
    return BootloaderDrive(root, _BOOTLOADER_CHIPS[board_id[1]])


def circuitpython_drives() -> list[CircuitPythonDrive]:
    return [drive for drive in map(circuitpython_drive, _fat_mounts()) if drive]


def bootloader_drives() -> list[BootloaderDrive]:
    return [drive for drive in map(bootloader_drive, _fat_mounts()) if drive]


def _fat_mounts() -> list[Path]:
    # Keyed by device, since one drive can be mounted in two places.
    mounts = {part.device: part for part in psutil.disk_partitions(all=True) if _FAT_TYPES.search(part.fstype)}
    return sorted(Path(part.mountpoint) for part in mounts.values())


def _beginning(path: Path) -> str:
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return file.read(1024)
    except OSError:
        return ""
