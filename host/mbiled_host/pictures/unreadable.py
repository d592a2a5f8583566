"""Says why a picture file could not be read. Pillow fails alike on damage and on a valid form that it lacks."""

import re
from collections.abc import Sequence
from pathlib import Path

from PIL import UnidentifiedImageError

from mbiled_host.errors import UserError

_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "AVIF": rb"....ftypavi[fs]",
    "BMP": rb"BM....\0\0\0\0",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "Netpbm": rb"P[1-7Ff]\s",
    "HEIC": rb"....ftyp(hei[cx]|hev[cx]|m[is]f1)",
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG 2000": rb"\0\0\0\x0cjP  ",
    "SVG": rb".*<svg",
}
_HEAD_BYTES = 1024


def refusal(path: Path, error: Exception, known_formats: Sequence[str]) -> UserError:
    if isinstance(error, OSError) and error.strerror:
        return UserError(f"cannot read {path}: {error.strerror}")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    kind = next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, head, re.DOTALL)), None)
    is_unidentified = isinstance(error, UnidentifiedImageError)
    if is_unidentified and kind is None:
        return UserError(f"{path} is not a picture in a known format ({', '.join(known_formats)})")
    if _is_cut_short(path, kind):
        return UserError(f"{path} is damaged or cut short; copy or download it again")
    detail = "" if is_unidentified else f" ({' '.join(str(error).split())})"
    return UserError(
        f"{path} is in a form{f' of {kind}' if kind else ''} that cannot be read here{detail}; "
        "if another program opens it, save it from there as a PNG or GIF"
    )


def _is_cut_short(path: Path, kind: str | None) -> bool:
    """Whether the file lacks the end that its format prescribes."""
    content = path.read_bytes()
    if kind == "PNG":
        return b"IEND" not in content
    if kind == "JPEG":  # a thumbnail has an end of its own, so it must follow the last scan
        return content.rfind(b"\xff\xd9") <= content.rfind(b"\xff\xda")
    if kind == "GIF":
        return not content.rstrip(b"\0").endswith(b";")
    if kind == "WebP":
        return len(content) < int.from_bytes(content[4:8], "little") + 8
    return kind == "BMP" and len(content) < int.from_bytes(content[2:6], "little")
