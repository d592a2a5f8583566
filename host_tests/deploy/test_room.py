"""Whether the files fit on the drive, and the panel in RAM."""

import ctypes
import json
import os
import shutil
from dataclasses import replace as changed
from pathlib import Path
from types import SimpleNamespace

import pytest

from deploy import test_install
from deploy.test_install import NEW, FolderTarget
from mbiled_host import paths
from mbiled_host.deploy import drive_target
from mbiled_host.errors import UserError

HUB75 = json.loads((paths.FIRMWARE / "panels/interstate75-64x32.json").read_text())
PICO_W_FREE_BYTES = 970 * 512  # of 980 clusters
LIBRARY = changed(NEW, library={f"lib/mbiled/{number % 9}/{number}.py": bytes(5500) for number in range(77)})


@pytest.fixture
def pico_w(tmp_path, monkeypatch):
    def on(platform, sectors_per_cluster=1):
        def get_disk_free_space(folder, sectors, sector_bytes, *_):
            sectors[0], sector_bytes[0] = sectors_per_cluster, 512

        windows = SimpleNamespace(kernel32=SimpleNamespace(GetDiskFreeSpaceW=get_disk_free_space))
        monkeypatch.setattr(ctypes, "windll", windows, raising=False)
        monkeypatch.setattr(os, "statvfs", lambda _: SimpleNamespace(f_frsize=512), raising=False)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=PICO_W_FREE_BYTES))
        monkeypatch.setattr(drive_target, "sys", SimpleNamespace(platform=platform))
        (tmp_path / "board").mkdir()
        return FolderTarget(tmp_path / "board")

    return on


@pytest.mark.parametrize("sectors_per_cluster", [1, 0], ids=["512 bytes", "no answer"])
def test_on_windows_the_library_fits_an_empty_pico_w(pico_w, files_in, sectors_per_cluster):
    board = pico_w("win32", sectors_per_cluster)
    test_install.deploy(board, LIBRARY)
    assert LIBRARY.library.items() <= files_in(board.root).items()


def test_on_windows_large_clusters_count(pico_w):
    with pytest.raises(UserError, match="too full"):
        test_install.deploy(pico_w("win32", sectors_per_cluster=8), LIBRARY)


def test_on_macos_there_is_room_for_one_twin_and_never_a_second(pico_w, monkeypatch):
    board, most_twins = pico_w("darwin"), 0

    def with_twin(make):
        def made(path, *arguments, **options):
            nonlocal most_twins
            result = make(path, *arguments, **options)
            if board.root in path.parents and arguments != ("rb",) and options.get("mode") != "rb":
                with open(path.with_name(f"._{path.name}"), "wb"):
                    most_twins = max(most_twins, len(list(board.root.rglob("._*"))))
            return result

        return made

    monkeypatch.setattr(Path, "open", with_twin(Path.open))
    monkeypatch.setattr(Path, "mkdir", with_twin(Path.mkdir))
    assert board.space().free_bytes == PICO_W_FREE_BYTES - 4096
    test_install.deploy(board, LIBRARY)
    assert most_twins == 1 and not list(board.root.rglob("._*"))


def write_hub75(path, chips):
    """Each chip adds 16 columns to a panel that is 32 high."""
    path.write_text(json.dumps(HUB75 | {"chips": chips, "layout": HUB75["layout"] | {"width": 16 * chips}}))


@pytest.mark.parametrize(
    ("machine", "chips", "warns"),
    [
        ("Pico with rp2040", 7, False),
        ("Pico W with rp2040", 7, True),
        ("Pico with rp2040", 32, True),
        ("Pico 2 with rp2350a", 32, False),
    ],
)
def test_a_panel_that_does_not_fit_in_ram_gets_a_warning(root, deploy, tmp_path, machine, chips, warns):
    (root / "boot_out.txt").write_text(f"Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi {machine}\n")
    write_hub75(tmp_path / "panel.json", chips)
    last_line = deploy().splitlines()[-1]
    assert (last_line.startswith("Warning") and "does not fit" in last_line) == warns
    assert (root / "panel.json").read_bytes() == (tmp_path / "panel.json").read_bytes()
