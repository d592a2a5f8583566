"""Rewrites mbiled's own modules before they are compiled, because a board keeps every name that it has ever seen.

Code for other runtimes and for type checkers is switched off, private numbers become constants, and other private names
become _0, _1 and so on, which all modules share. No line moves, so a traceback's line numbers hold.
"""

import ast
import re
from collections.abc import Iterator, Mapping

from mbiled_host.errors import UserError

_RUNTIME_TEST = re.compile(r'sys\.implementation\.name (==|!=) "(\w+)"')
_PRIVATE_NUMBER = re.compile(r"^(_[A-Z0-9_]+) = (0x[0-9A-F_]+|[0-9_]+)(?=  #|\r?$)", re.MULTILINE)
_PRIVATE_NAME = re.compile(r"\b_[A-Za-z]\w*")
_BUILT_IN = "(binascii|collections|errno|io|json|machine|os|struct|time)"
_IMPORT = re.compile(rf"^( *)import {_BUILT_IN}(?=\r?$)", re.MULTILINE)
_FROM_IMPORT = re.compile(rf"^( *)from {_BUILT_IN} import", re.MULTILINE)
# A module with no constant objects has a pointer past the end of its tables. The collector then keeps whatever lies
# there, which may be all of the start-up code. This constant takes no RAM of its own.
_A_CONSTANT = "\n[...]\n"


class Minifier:
    """`sources` has the text of each module, by its name."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self._sources = sources
        self._trees = {module: _parsed(module, source) for module, source in sources.items()}
        # A name that a class shares with its subclass in another file stays, so either file also works unchanged.
        self._inherited = {
            name for module in sources for base in self._bases(module) for name in self._used(module) & self._used(base)
        }

    def minified(self, module: str, runtime: str) -> str:
        """`runtime` is a value of `sys.implementation.name`."""
        source = self._sources[module].replace("if TYPE_CHECKING", "if False").replace("TYPE_CHECKING = False", "")
        source = _RUNTIME_TEST.sub(lambda test: str((test[2] == runtime) == (test[1] == "==")), source)
        source = _PRIVATE_NUMBER.sub(r"\1 = const(\2)", source)
        if runtime == "micropython":  # with a "u" in front, it takes its own module without searching its files first
            source = _FROM_IMPORT.sub(r"\1from u\2 import", _IMPORT.sub(r"\1import u\2 as \2", source))
        short_names = self.short_names(module)
        return _PRIVATE_NAME.sub(lambda name: short_names.get(name[0], name[0]), source) + _A_CONSTANT

    def short_names(self, module: str) -> dict[str, str]:
        """An object has the members of its base classes too, so a module's numbers begin after those of theirs."""
        first = sum(len(self._renamed(base)) for base in self._bases(module))
        return {name: f"_{number}" for number, name in enumerate(self._renamed(module), first)}

    def _renamed(self, module: str) -> list[str]:
        """The private names that a module defines, and that can mean nothing else in it."""
        defined: set[str] = set()
        kept = self._inherited | {name for name, _ in _PRIVATE_NUMBER.findall(self._sources[module])}
        nodes = list(ast.walk(self._trees[module]))
        imported = {node.asname or node.name.partition(".")[0] for node in nodes if isinstance(node, ast.alias)}
        for node in nodes:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined.add(node.name)
            elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
                defined.add(node.id if isinstance(node, ast.Name) else node.attr)
            elif isinstance(node, ast.Attribute) and ast.unparse(node).partition(".")[0] in imported:
                kept.add(node.attr)  # such as sys.implementation._machine
            elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):  # as getattr() takes it
                kept |= set(_PRIVATE_NAME.findall(str(node.value)))
        return sorted(name for name in defined - kept if _PRIVATE_NAME.fullmatch(name))

    def _used(self, module: str) -> set[str]:
        return set(_PRIVATE_NAME.findall(self._sources[module]))

    def _bases(self, module: str) -> set[str]:
        """The other modules from which this one's classes inherit, directly or not."""
        direct = set(_imported_bases(self._trees[module])) & set(self._sources)
        return direct.union(*map(self._bases, direct))


def _parsed(module: str, source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except SyntaxError as error:
        raise UserError(f"{module} does not compile: {type(error).__name__} in line {error.lineno}") from None


def _imported_bases(tree: ast.Module) -> Iterator[str]:
    nodes = list(ast.walk(tree))
    bases = {ast.unparse(base) for node in nodes if isinstance(node, ast.ClassDef) for base in node.bases}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module and bases & {alias.name for alias in node.names}:
            yield node.module
