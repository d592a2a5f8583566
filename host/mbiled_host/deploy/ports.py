"""Finds and opens boards' USB serial ports. The search reads descriptors only, and sends nothing to any device."""

import errno
import re
from dataclasses import dataclass

import serial
import serial.tools.list_ports
from adafruit_board_toolkit import circuitpython_serial

from mbiled_host.errors import UserError

BAUD_RATE = 115200  # USB ignores it; MicroPython's UART prompt uses it

_MICROPYTHON_USB_ID = (0x2E8A, 0x0005)
_SHORTCUTS = {"a": "/dev/ttyACM", "u": "/dev/ttyUSB", "c": "COM"}


@dataclass(frozen=True)
class BoardPorts:
    console: str  # the REPL
    data: str | None = None  # CircuitPython's second port, where boot.py turns it on
    serial_number: str | None = None


def list_boards() -> list[BoardPorts]:
    """Every attached device that says it is MicroPython or CircuitPython."""
    data_ports = {port.serial_number: port.device for port in circuitpython_serial.data_comports()}
    boards = [
        BoardPorts(port.device, data_ports.get(port.serial_number), port.serial_number)
        for port in circuitpython_serial.repl_comports()
    ]
    boards += [
        BoardPorts(port.device, serial_number=port.serial_number)
        for port in serial.tools.list_ports.comports()
        if port.manufacturer == "MicroPython" or (port.vid, port.pid) == _MICROPYTHON_USB_ID
    ]
    return sorted(boards, key=lambda board: board.console)


def find_ports(port: str | None = None) -> BoardPorts:
    """The ports of the only board, or of the one that `port` names in any of mpremote's ways."""
    if port is None or port == "auto":
        boards = list_boards()
        if not boards:
            raise UserError("no board found: plug one in with a USB data cable, or name its port with --port")
        if len(boards) > 1:
            consoles = ", ".join(board.console for board in boards)
            raise UserError(f"found {len(boards)} boards ({consoles}); choose one with --port")
        return boards[0]
    if port == "list":
        devices = ", ".join(sorted(found.device for found in serial.tools.list_ports.comports()))
        raise UserError(f"choose one of the serial ports: {devices}" if devices else "there are no serial ports")
    if port.startswith("id:"):
        return _by_serial_number(port.removeprefix("id:"))
    if re.fullmatch(r"[auc]\d+", port):
        port = _SHORTCUTS[port[0]] + port[1:]
    device = port.removeprefix("port:")
    if "://" not in device:
        for board in list_boards():
            if device in (board.console, board.data):
                return board
    return BoardPorts(device)


def open_port(device: str, timeout_s: float) -> serial.Serial:
    """Opens a device or a pyserial URL for this program alone."""
    try:
        return serial.serial_for_url(device, BAUD_RATE, timeout=timeout_s, write_timeout=timeout_s, exclusive=True)
    except (OSError, ValueError) as error:
        raise UserError(_why_not_open(device, error)) from None


def _by_serial_number(serial_number: str) -> BoardPorts:
    for board in list_boards():
        if board.serial_number == serial_number:
            return board
    for port in sorted(serial.tools.list_ports.comports()):
        if port.serial_number == serial_number:
            return BoardPorts(port.device, serial_number=serial_number)
    raise UserError(f"no serial port has the serial number {serial_number}")


def _why_not_open(device: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial keeps only the text of the error, and a port in use is a PermissionError.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{device} is in use by another program; close Thonny, mpremote or the LED sender"
    if code == errno.EACCES:
        return f"no permission to open {device}; join the group that owns it (dialout or uucp) and log in again"
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"there is no port {device}; `mpremote devs` lists them"
    return f"cannot open {device}: {error.__context__ or error}"
