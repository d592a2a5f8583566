"""Finds the names of release 0.1's modules in their present ones."""

_MODULES = (
    "sheet",
    "chain.claims",
    "chain.chain",
    "chain.plan",
    "chain.readback",
    "panel.colour",
    "panel.layout",
    "panel.wiring",
    "panel.power",
)


def find(name: str) -> object:
    for path in _MODULES:
        module = __import__("mbiled." + path, None, None, ("__name__",))
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"{name} was one of mbiled's own parts, and is gone")
