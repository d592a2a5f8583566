"""A port that only records what it is sent, for PC MicroPython, which has no PIO."""

import sys
from binascii import crc32


class Recorder:
    """The port, and each of its machines."""

    checksum = 0
    FIRST_WRITE_STALLS_OTHERS = False

    def start(self, claimed, setups, prelude):
        for setup in setups:
            self.write(setup.words)
        return [self] * len(setups)

    def write(self, buffer):
        self.checksum = crc32(bytes(buffer), self.checksum)

    loop = write

    def exchange(self, buffer, samples):
        self.write(buffer)

    def run(self, instruction):
        self.write(instruction.to_bytes(2, "little"))

    def system_hz(self):
        return 125_000_000

    def gpio_number(self, pin):
        return pin if pin in range(30) else None

    def ignore(self, *arguments):
        pass

    delay_us = at_shutdown = has_started = wait_started = wait_idle = end_loop = deinit = put = set_divider = ignore


def install():
    """A board forgets start/, so the recorder is put back there whenever that package is imported."""
    import builtins

    port, real_import = Recorder(), builtins.__import__

    def importing(name, *arguments):
        module = real_import(name, *arguments)
        if name == "mbiled.start":
            module.micropython = module.circuitpython = port
        return module

    sys.modules["mbiled.ports.micropython"] = sys.modules["mbiled.ports.circuitpython"] = port
    sys.modules["mbiled.start.circuitpython"] = port
    builtins.__import__ = importing
    return port
