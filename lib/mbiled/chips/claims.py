"""The chains that are running. Holding them here also keeps their DMA buffers from the garbage collector."""

from mbiled.ports import port
from mbiled.ports.setup import MEETING_FLAGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chips.chain import Chain

_running: "dict[Chain, int | None]" = {}  # each with the IRQ flag on which its two programs meet


def release_all() -> None:
    """Darken and deinit() every chain, whether or not a variable still refers to it."""
    for chain in list(_running):
        chain.deinit()


def make_way(newcomer: "Chain") -> None:
    """A new chain replaces one on the very same pins, so a constructor can be run again at the REPL."""
    for chain in list(_running):
        if set(chain.pins) == set(newcomer.pins):
            chain.deinit()
    for chain in _running:
        for number, name in newcomer.pins.items():
            if number in chain.pins:
                raise ValueError(
                    f"{name} is GP{number}, which is the {chain.pins[number]} of a running {type(chain).__name__}; "
                    "call its deinit(), or mbiled.release_all()"
                )


def free_flag() -> int:
    for flag in MEETING_FLAGS:
        if flag not in _running.values():
            return flag
    raise RuntimeError("no free PIO IRQ flag: deinit() another scanned or MBI5035 chain")


def add(chain: "Chain", flag: int | None) -> None:
    _running[chain] = flag
    port.at_shutdown(release_all)


def remove(chain: "Chain") -> None:
    _running.pop(chain, None)
    if not _running:
        port.at_shutdown(None)
