"""What the ports share, and the one `port` that this runtime can use.

On a PC, the simulator stands in for CircuitPython's modules. The code that claims state machines is in start/.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Protocol, Self

    Buffer = array[int] | bytearray | memoryview

    class Claim(Protocol):
        def deinit(self) -> None:
            """Give back whatever has been claimed so far. It can be called again."""

    class OutputPin(Claim, Protocol):
        """As CircuitPython's DigitalInOut."""

        def switch_to_output(self, value: bool) -> None: ...

    class Port(Protocol):
        """The module micropython.py or circuitpython.py."""

        def output(self, number: int) -> OutputPin: ...

        def system_hz(self) -> int:
            """The clock that the state machines divide."""

        def gpio_number(self, pin: object) -> int | None:
            """None unless it is a usable pin."""

        def delay_us(self, us: int) -> None: ...

        def at_shutdown(self, callback: Callable[[], None] | None) -> None:
            """Call it before a soft reset or a reload. None cancels that."""


NO_DMA_CHANNEL = "no free DMA channel: close something else that uses DMA"

_TICKS_MASK = 0x1FFFFFFF  # both runtimes' millisecond counters agree in these bits


class Machine:
    """Nothing is copied: a buffer must stay unchanged until a later one has started."""

    timeout_ms = 1000

    if TYPE_CHECKING:  # what each port supplies; a board spends no RAM on this copy

        def write(self, buffer: "Buffer") -> None:
            """Send `buffer` once, when the present one ends. Any loop must have been ended."""

        def loop(self, buffer: "Buffer") -> None:
            """Send `buffer` again and again, from when the present one ends. Looped buffers have one length."""

        def end_loop(self) -> None:
            """Let a loop stop at the end of its buffer."""

        def exchange(self, buffer: "array[int]", samples: "array[int]") -> None:
            """Send `buffer` from idle, and fill `samples` with the low half of each word that the program pushes."""

        def put(self, word: "array[int] | None") -> None:
            """Hand one word, or a 0, to a program that takes no buffers."""

        def run(self, instruction: int) -> None:
            """Only while idle."""

        def set_divider(self, divider: int) -> None:
            """Only while idle."""

        def deinit(self) -> None:
            """Stop at once, and give back the state machine, its program and its DMA channels."""

        def has_started(self) -> bool:
            """Whether every buffer before the latest is free."""
            raise NotImplementedError

        def is_idle(self) -> bool:
            """Whether the last bit has left the pins."""
            raise NotImplementedError

        def _ticks_ms(self) -> int:
            raise NotImplementedError

    def wait_started(self) -> None:
        self._wait_until(type(self).has_started)

    def wait_idle(self) -> None:
        self._wait_until(type(self).is_idle)

    def _wait_until(self, condition: "Callable[[Self], bool]") -> None:
        """`condition` is a plain function of the machine, because binding a method would allocate."""
        if condition(self):
            return
        began_ms = self._ticks_ms()
        while not condition(self):
            if (self._ticks_ms() - began_ms) & _TICKS_MASK > self.timeout_ms and not condition(self):
                raise RuntimeError("the transfer has stalled: other code, or a flash write, stopped its DMA or PIO")


port: "Port" = __import__(  # type: ignore[assignment]
    "mbiled.ports.micropython" if sys.implementation.name == "micropython" else "mbiled.ports.circuitpython",
    None,
    None,
    ("output",),
)
