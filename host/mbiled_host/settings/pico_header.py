"""The 40 pins along the edges of a Raspberry Pi Pico, numbered from beside the USB socket. Pico datasheet, figure 2."""

_GROUND_PINS = range(3, 40, 5)
_GPIO_PINS = [pin for pin in range(1, 35) if pin not in _GROUND_PINS and pin != 30]  # 30 is RUN

PIN_OF_GPIO = dict(zip([*range(23), 26, 27, 28], _GPIO_PINS, strict=True))
GROUND_PIN = 38
PIN_3V3 = 36
VBUS_PIN = 40
