"""sigrok's .sr: a zip of an INI file and raw samples. Its only other reader is libsigrok, which pip cannot install."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from tqdm import tqdm

from mbiled_host.errors import UserError

from ..capture import Capture, Changes, check_signal_count, sampled
from .rates import parse_hz

MAX_SAMPLES = 2_000_000_000
_PIECE_SAMPLES = 1 << 18


def read_session(file: BinaryIO, sample_ps: float | None, bar: tqdm) -> Capture:
    try:
        with zipfile.ZipFile(file) as archive:
            return _read(archive, sample_ps, bar)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise UserError(f"the file is damaged or cut short ({error})") from None
    except (configparser.Error, KeyError, ValueError) as error:
        raise UserError(f"its metadata is damaged ({str(error).splitlines()[0]})") from None


def _read(archive: zipfile.ZipFile, sample_ps: float | None, bar: tqdm) -> Capture:
    if "meta.json" in archive.namelist():
        raise UserError("this is Saleae Logic's own format; export the raw data as CSV instead")
    if "metadata" not in archive.namelist():
        raise UserError("this zip file is no sigrok session: it has no metadata")
    metadata = configparser.ConfigParser(interpolation=None, strict=False)
    with archive.open("metadata") as member:
        metadata.read_string(member.read(1 << 20).decode(errors="replace"))
    device = metadata["device 1"]
    probes = {int(key[5:]) - 1: name for key, name in device.items() if re.fullmatch(r"probe\d+", key)}
    check_signal_count(len(probes))
    if sample_ps is None:
        if not (sample_hz := parse_hz(device.get("samplerate", ""))):
            raise UserError("it does not give its sample rate; add one, as in --rate 24MHz")
        sample_ps = 1e12 / sample_hz

    unit_bytes = int(device["unitsize"])
    if not 0 <= min(probes) <= max(probes) < 8 * unit_bytes <= 512:
        raise ValueError(f"its probes do not fit a unitsize of {unit_bytes}")
    chunks = _chunks(archive, device["capturefile"], unit_bytes)
    bar.total = sum(chunk.file_size for chunk in chunks) // unit_bytes
    if bar.total > MAX_SAMPLES:
        raise UserError(f"it has {bar.total:,} samples, and the limit is {MAX_SAMPLES:,}; save a part")

    def pieces() -> Iterator[Changes]:
        first = 0
        for chunk in chunks:
            with archive.open(chunk) as member:
                while data := member.read(_PIECE_SAMPLES * unit_bytes):
                    yield _changes(data, unit_bytes, sorted(probes), first, sample_ps)
                    first += len(data) // unit_bytes
                    bar.update(len(data) // unit_bytes)

    return Capture([probes[bit] for bit in sorted(probes)], pieces(), sample_ps)


def _chunks(archive: zipfile.ZipFile, stem: str, unit_bytes: int) -> list[zipfile.ZipInfo]:
    """The first version of the format has one chunk with no number."""
    pattern = re.compile(re.escape(stem) + r"(?:-(\d+))?")
    found = {int(match[1] or 1): info for info in archive.infolist() if (match := pattern.fullmatch(info.filename))}
    for number in range(1, max(len(found), 1) + 1):
        if number not in found:
            raise UserError(f"the file is damaged: {stem}-{number} is missing from it")
        if found[number].file_size % unit_bytes:
            raise UserError(f"the file is damaged: {stem}-{number} ends in the middle of a sample")
    return [found[number] for number in sorted(found)]


def _changes(data: bytes, unit_bytes: int, bits: list[int], first: int, sample_ps: float) -> Changes:
    """Probes that were switched off leave holes among the bits, which this closes."""
    if unit_bytes in (1, 2, 4) and bits[-1] == len(bits) - 1:
        return sampled(np.frombuffer(data, f"<u{unit_bytes}"), first, sample_ps)
    columns = np.frombuffer(data, np.uint8).reshape(-1, unit_bytes)
    samples = np.zeros(len(columns), np.uint32)
    for byte in {bit // 8 for bit in bits}:
        table = sum((np.arange(256) >> bit % 8 & 1) << signal for signal, bit in enumerate(bits) if bit // 8 == byte)
        samples |= np.asarray(table, np.uint32)[columns[:, byte]]
    return sampled(samples, first, sample_ps)
