"""The PC's end of the USB cable: enumerates the board and carries its serial ports.

rp2040py's own host answers every read with an empty packet, which keeps the CPU in its USB interrupt, and it drops
input beyond 512 bytes. This one leaves a read open until there is data, as a PC does. That is also the flow control.
"""

import struct
from collections.abc import Iterator

from rp2040py.rp2040 import RP2040

_PACKET_US = 52  # 19 bulk packets fit in a full-speed frame of 1 ms
_BUS_RESET_DELAY_NS = 1_000_000

# USB 2.0 tables 9-4 and 9-5; CDC 1.2 tables 3, 6 and 19.
_SET_ADDRESS, _GET_DESCRIPTOR, _SET_CONFIGURATION, _SET_CONTROL_LINE_STATE = 5, 6, 9, 0x22
_CONFIGURATION, _INTERFACE, _ENDPOINT = 2, 4, 5
_CDC_CONTROL, _CDC_DATA = 2, 10
_TO_DEVICE, _FROM_DEVICE, _TO_CLASS_INTERFACE = 0x00, 0x80, 0x21
_DTR_AND_RTS = 3


class SerialPort:
    def __init__(self) -> None:
        self.unsent = bytearray()  # waits for the board to take it
        self.received = bytearray()  # all that the board ever sent
        self.unplug()

    def unplug(self) -> None:
        self.unsent.clear()
        self.interface = self.in_endpoint = self.out_endpoint = None
        self.open_read_bytes = 0


class UsbHost:
    def __init__(self, mcu: RP2040) -> None:
        self.console = SerialPort()
        self.data = SerialPort()  # CircuitPython's usb_cdc.data, if boot.py enables it
        self.connected = False
        self._ports = (self.console, self.data)
        self._enumeration: Iterator[None] = iter(())
        self._reply = bytearray()
        self._reply_bytes = 0
        self._usb = usb = mcu.usb_ctrl
        usb.on_usb_enabled = lambda: usb.reset_alarm.schedule(_BUS_RESET_DELAY_NS)
        usb.on_reset_received = self._bus_was_reset
        usb.on_reset = self._unplug
        usb.on_endpoint_write = self._packet_arrived
        usb.on_endpoint_read = self._read_opened

    def write(self, port: SerialPort, data: bytes) -> None:
        port.unsent += data
        if self.connected and port.unsent and port.open_read_bytes:
            packet = bytes(port.unsent[: port.open_read_bytes])
            del port.unsent[: len(packet)]
            port.open_read_bytes = 0
            self._usb.endpoint_read_done(port.out_endpoint, packet, _PACKET_US)

    def _unplug(self) -> None:
        self.connected = False
        for port in self._ports:
            port.unplug()

    def _bus_was_reset(self) -> None:
        self._enumeration = self._enumerate()
        next(self._enumeration)

    def _enumerate(self) -> Iterator[None]:
        """Resumed each time the board has answered a request."""
        yield self._request(_TO_DEVICE, _SET_ADDRESS, 1)
        yield self._request(_FROM_DEVICE, _GET_DESCRIPTOR, _CONFIGURATION << 8, reply_bytes=9)
        total_bytes = int.from_bytes(self._reply[2:4], "little")
        yield self._request(_FROM_DEVICE, _GET_DESCRIPTOR, _CONFIGURATION << 8, reply_bytes=total_bytes)
        self._find_ports(bytes(self._reply))
        yield self._request(_TO_DEVICE, _SET_CONFIGURATION, 1)
        for port in self._ports:
            if port.interface is not None:
                yield self._request(_TO_CLASS_INTERFACE, _SET_CONTROL_LINE_STATE, _DTR_AND_RTS, port.interface)
        self.connected = True
        for port in self._ports:
            self.write(port, b"")

    def _request(self, kind: int, request: int, value: int, index: int = 0, reply_bytes: int = 0) -> None:
        self._reply.clear()
        self._reply_bytes = reply_bytes
        self._usb.send_setup_packet(struct.pack("<BBHHH", kind, request, value, index, reply_bytes))

    def _find_ports(self, descriptors: bytes) -> None:
        ports = iter(self._ports)
        interface_class = None
        while descriptors:
            length, kind, number = descriptors[:3]
            if kind == _INTERFACE:
                interface_class = descriptors[5]
                if interface_class == _CDC_CONTROL:
                    port = next(ports)
                    port.interface = number
            elif kind == _ENDPOINT and interface_class == _CDC_DATA:
                if number & 0x80:
                    port.in_endpoint = number & 0xF
                else:
                    port.out_endpoint = number
            descriptors = descriptors[length:]

    def _packet_arrived(self, endpoint: int, packet: bytes) -> None:
        if endpoint == 0:
            self._reply += packet
            if len(self._reply) >= self._reply_bytes:
                next(self._enumeration, None)
        for port in self._ports:
            if endpoint == port.in_endpoint:
                port.received += packet

    def _read_opened(self, endpoint: int, size_bytes: int) -> None:
        for port in self._ports:
            if endpoint == port.out_endpoint:
                port.open_read_bytes = size_bytes
                self.write(port, b"")
