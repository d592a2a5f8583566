"""`mbiled check`: validates a panel.json, and says what it will do on a board."""

import argparse
from collections.abc import Iterator
from typing import Any

from mbiled.panel import Panel
from mbiled_host import electrical
from mbiled_host.errors import UserError
from mbiled_host.settings.panel_file import read_panel_file
from mbiled_host.simulator import Board

_BOARD_LOGIC_V = 3.3
_ADVISED_JUNCTION_C = 125  # every sheet's note to its maximum ratings
_FREE_HEAP_BYTES = 150_000  # about what an RP2040 has left under CircuitPython, the smaller of the two
_FLICKER_HZ = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("panel", nargs="?", default="panel.json", help="a panel.json or the name of a shipped panel")
    parser.add_argument("--system-mhz", type=int, default=125, metavar="MHZ", help="the board's clock (default: 125)")


def run(arguments: argparse.Namespace) -> None:
    if not 48 <= arguments.system_mhz <= 300:
        raise UserError(f"--system-mhz is {arguments.system_mhz}; it must be from 48 to 300")
    file = read_panel_file(arguments.panel)
    with Board(arguments.system_mhz * 1_000_000), file.build() as panel:
        print(f"{file.path} is valid.")
        for label, text in (*_wire(panel, arguments.system_mhz), *_electrics(panel, file.plan.values)):
            print(f"{label:<12} {text}")


def _wire(panel: Panel, system_mhz: int) -> Iterator[tuple[str, str]]:
    chain = panel.chain
    yield "Panel", f"{panel.width} x {panel.height} {panel.order} on {chain.description}"
    yield "Pins", chain.pin_summary
    clocks = [f"{name} {hz / 1e6:.2f} MHz" for name, hz in chain.clocks_hz.items()]
    yield "Clocks", f"{', '.join(clocks)}, from a system clock of {system_mhz} MHz"
    yield "Refresh", f"{chain.refresh_hz:.0f} Hz, {chain.bits} bits of grey"
    yield "Frame rate", f"up to {chain.frame_hz:.0f} a second on the wire"
    ram_bytes = chain.ram_bytes + panel.ram_bytes
    yield "RAM", f"{ram_bytes / 1000:.1f} kB of buffers and tables"
    if ram_bytes > _FREE_HEAP_BYTES:
        yield "Warning", "that may be more RAM than an RP2040 has free"
    if chain.refresh_hz < _FLICKER_HZ:
        yield "Warning", f"under {_FLICKER_HZ} Hz flicker may show: raise the clocks, or give up grey levels"


def _electrics(panel: Panel, values: dict[str, Any]) -> Iterator[tuple[str, str]]:
    chain, chip = panel.chain, values["chip"]
    if chain.rext_ohms is None:
        yield "Current", "unknown, as is the temperature: give rext_ohms"
    else:
        output_ma = max(chain.output_ma(group[0]) or 0 for group in chain.current_groups())
        budget_ma, panel.max_ma = panel.max_ma, None
        panel.fill((255,) * len(panel[0]))
        panel.show()
        white_ma = panel.current_ma or 0
        limit = f", limited to {budget_ma:g} mA" if budget_ma is not None and budget_ma < white_ma else ""
        yield "Current", f"{output_ma:.1f} mA an output; {white_ma:.0f} mA for full white at this brightness{limit}"
        yield from _temperature(chip, chain.vdd, output_ma, chain.rows * chain.steps * chain.step_duty, values)
    needed_v = electrical.logic_high_v(chip, chain.vdd)
    if needed_v > _BOARD_LOGIC_V:
        advice = "use a level shifter (74AHCT), and bring SDO down to 3.3 V"
        yield "Warning", f"at vdd 5.0 a logic high needs {needed_v:.2f} V, and the board gives 3.3 V: {advice}"
    else:
        yield "Logic", "3.3 V; no level shifter is needed"
    if values.get("example"):
        yield "Warning", f"this file is an example. {values.get('note', '')}".strip()


def _temperature(
    chip: str, vdd: float, output_ma: float, duty: float, values: dict[str, Any]
) -> Iterator[tuple[str, str]]:
    packages = electrical.PACKAGES[chip]
    package = values.get("package", max(packages, key=packages.__getitem__))  # the one that runs hottest
    vds, ambient_c = values.get("vds", 1.0), values.get("ambient_c", 25)
    watts = electrical.dissipation_w(chip, current_ma=output_ma, vds=vds, vdd=vdd, duty=min(duty, 1))
    junction_c = electrical.junction_c(chip, package, watts, ambient_c)
    conditions = f"{package} package, VDS {vds:g} V, {ambient_c:g} C ambient"
    yield (
        "Temperature",
        f"{junction_c:.0f} C in a chip with every output at its top level ({watts:.2f} W; {conditions})",
    )
    if junction_c > _ADVISED_JUNCTION_C:
        yield "Warning", f"that is over the advised {_ADVISED_JUNCTION_C} C: lower the LED supply or the current"
