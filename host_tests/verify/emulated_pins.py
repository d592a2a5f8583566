"""What the emulated RP2040 needs before one state machine can wait for another's pin."""

from rp2040py.peripherals.pio_registers import IRQ, WaitType

PIO_BASES = (0x50200000, 0x50300000)


def let_own_pins_end_waits(mcu):
    """rp2040py ends a `wait gpio` only for a pin that is driven from outside, or when IRQ is written."""

    def wake_machines():
        for block, base in zip(mcu.pio, PIO_BASES, strict=True):
            if any(each.enabled and each.waiting and each.wait_type == WaitType.PIN for each in block.machines):
                mcu.write_uint32(base + IRQ, 0)

    alarm = mcu.clock.create_alarm(wake_machines)  # once every listener has heard, which they do in no fixed order
    for pin in mcu.gpio:
        pin.add_listener(lambda *states: alarm.schedule(0))
