"""CircuitPython runs this before USB starts. Streaming needs a second serial port, where byte 0x03 is not Ctrl-C."""

import usb_cdc

usb_cdc.enable(console=True, data=True)
