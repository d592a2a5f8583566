"""Finds the models: the file mbi1234.py holds the class MBI1234."""

import re
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from .chain import Chain

CHIPS: dict[str, type[Chain]] = {
    module.name.upper(): getattr(import_module(f".{module.name}", __package__), module.name.upper())
    for module in iter_modules([str(Path(__file__).parent)])
    if re.fullmatch(r"mbi\d+[a-z]*", module.name)
}
