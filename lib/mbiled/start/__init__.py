"""All the code that is needed only to start a chain or a Panel: panel.json, planning, and claiming the hardware.

A board runs imported code from RAM. So once the chain runs, it forgets this package, and imports it again if there
is a next time. Nothing that lasts may refer to a function, class or object from here.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain import Guarded

NO_STATE_MACHINE = "no free PIO state machine: deinit() something else that uses PIO"
NO_PROGRAM_MEMORY = "no room in PIO program memory: deinit() something else that uses PIO"

# Settings and figures that a program might assign in the hope of changing them. See `fix`.
CHAIN_SETTINGS = (
    "chips lanes rows outputs bits max_level vdd rext_ohms measured_ma refresh_hz cycle_hz frame_hz duty sync "
    "ram_bytes min_refresh_hz blanking_us subperiods subframes row_select row_active_low gain current_ma "
    "brightness gamma max_ma"
)
PANEL_SETTINGS = (
    "width height order n bpp byteorder correction colours_by unused channels serpentine rotation mirror_x mirror_y "
    "stack stack_serpentine stack_upwards tile tile_serpentine interleave block_width block_order block_backwards "
    "grid map"
)

# A running chain no longer needs these, or imports them again for `configure` and the like.
_SELDOM_USED = "chain.levels chain.plan chain.segments chips.config datasheet kernels.thumb_code panel.colour"
_GARBAGE_BYTES = 16_000  # between two collections
_ROOMY_GARBAGE_BYTES = 64_000
_gc_threshold = getattr(gc, "threshold", None)  # only MicroPython has it

# A board searches its files for a built-in module at every import, unless it finds it here. Most of our modules need
# this one, and MicroPython's own `rp2` imports it again for each PIO program.
sys.modules["array"] = __import__("array")


class Starting:
    """A `with` around the making of a chain or a Panel. At the end of the outermost one, a board forgets this package.

    Inside, garbage is collected often. Otherwise what lasts would lie scattered among it, and leave no large piece.
    """

    _depth = 0
    is_roomy = False  # set for a small panel's stored plan, where collecting often would only cost time

    def __enter__(self) -> None:
        collect_before_import()
        self._threshold = _gc_threshold and _gc_threshold()
        Starting._depth += 1
        self._set_threshold()

    def __exit__(self, *exception: object) -> None:
        Starting._depth -= 1
        self._set_threshold()
        if not Starting._depth:
            _forget(["mbiled.start"] + ["mbiled." + name for name in _SELDOM_USED.split()])
            collect_before_import()

    def _set_threshold(self) -> None:
        if _gc_threshold:
            garbage_bytes = _ROOMY_GARBAGE_BYTES if Starting.is_roomy else _GARBAGE_BYTES
            _gc_threshold(garbage_bytes if Starting._depth else self._threshold)


def fix(owner: "Guarded", kind: type, names: str, **values: object) -> None:
    """Give a chain or a Panel these values. From then on, it refuses a new value for each of `names`."""
    if sys.implementation.name == "circuitpython":
        for name in values:  # an earlier Panel's guard would refuse it
            if hasattr(kind, name):
                delattr(kind, name)
    for name, value in values.items():
        setattr(owner, name, value)
    owner.fixed_names = names
    if sys.implementation.name == "circuitpython":
        from mbiled.chain import Fixed

        # A Panel has one advice for all its settings, and keeps their values itself, so it can do with one guard.
        shared = Fixed("this setting") if values else None
        for name in names.split():
            # A program's subclass may well give itself a width, or anything else, again.
            is_own = name in owner.__dict__ and not (name in values and type(owner) is kind)
            if not (is_own or hasattr(kind, name)):
                setattr(kind, name, shared or Fixed(name))


def forget_finished() -> None:
    """Between two stages: the modules of this package that nothing is using any more go early."""
    _forget([])
    collect_before_import()


def make_room() -> None:
    """Before allocating large buffers."""
    _forget([])
    if Starting.is_roomy:
        return
    gc.collect()
    if _gc_threshold:  # collecting often would now only slow the filling of the tables
        _gc_threshold(-1)


def collect_before_import() -> None:
    """CircuitPython collects only when its heap is full, and would put a module that lasts above all the garbage."""
    if sys.implementation.name == "circuitpython":
        gc.collect()


def _forget(others: list[str]) -> None:
    """Forget the modules inside this package, and these others. One that is still running lives until it returns."""
    if sys.implementation.name == "cpython":  # a PC has RAM to spare
        return
    for name in [name for name in sys.modules if name.startswith("mbiled.start.")] + others:
        if sys.modules.pop(name, None):
            package, _, module = name.rpartition(".")
            if package in sys.modules and module in sys.modules[package].__dict__:
                delattr(sys.modules[package], module)
