"""Where the files that go on a board are, in a checkout or in an installed wheel."""

from pathlib import Path

import mbiled

_PACKAGE = Path(__file__).resolve().parent
_CHECKOUT_FIRMWARE = _PACKAGE.parents[1] / "firmware"

LIBRARY = Path(mbiled.__file__).resolve().parent
FIRMWARE = _PACKAGE / "firmware" if (_PACKAGE / "firmware").is_dir() else _CHECKOUT_FIRMWARE
