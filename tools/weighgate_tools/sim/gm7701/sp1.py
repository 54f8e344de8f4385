"""The GM7701's own protocol, GM-SP1."""

from weighgate_tools.sim.modbus import Refused, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.gm7701 import Gm7701

BAD_CHECKSUM = ord("1")
BAD_OPERATION = ord("2")
BAD_CODE = ord("3")
BAD_DATA = ord("4")
_CANNOT_NOW = ord("5")
_BAD_CHANNEL = ord("6")
_FROM_MODBUS_EXCEPTION = {3: BAD_DATA, 7: _CANNOT_NOW}

_LARGEST_NUMBER = 999999
_DIGITS = {"FL": 1, "MR": 1, "MT": 2, "TR": 1, "TT": 2, "ZR": 2, "UN": 1, "PT": 1}


def frame(body: bytes) -> bytes:
    """`body` is all between STX and the checksum."""
    return b"\x02" + body + ("%02d\r\n" % ((2 + sum(body)) % 100)).encode()


def is_frame(data: bytes) -> bool:
    return frame(data[1:-4]) == data


def is_for(address: int, data: bytes) -> bool:
    """Whether `data` has the shape of a request to that address; its checksum may be wrong."""
    head = ("\x02%02d" % address).encode()
    return len(data) >= 11 and data[:3] == head and data[-2:] == b"\r\n"


def numbers(data: bytes, *widths: int) -> "list[int]":
    require(len(data) == sum(widths) and all(48 <= digit <= 57 for digit in data), BAD_DATA)
    values = []
    for width in widths:
        values.append(int(data[:width].decode()))
        data = data[width:]
    return values


def answer(module: "Gm7701", request: bytes) -> bytes:
    try:
        require(is_frame(request), BAD_CHECKSUM)
        channel, operation, first, second = (chr(byte) for byte in request[3:7])
        reply = _carry_out(module, channel, operation, first + second, request[7:-4]).encode()
    except Refused as refusal:
        reply = bytes([ord("E"), _FROM_MODBUS_EXCEPTION.get(refusal.code, refusal.code)])
    return frame(request[1:7] + reply)


def _carry_out(module: "Gm7701", channel: str, operation: str, code: str, data: bytes) -> str:
    whole_device = operation == "O" and code in ("RB", "RS")
    require(channel == ("A" if whole_device else "1"), _BAD_CHANNEL)
    if operation == "R":
        value = _read(module, code)
        numbers(data)
        return value
    if operation == "W":
        _write(module, code, data)
    elif operation == "C":
        _calibrate(module, code, data)
    else:
        require(operation == "O", BAD_OPERATION)
        require(whole_device or code == "CZ", BAD_CODE)
        numbers(data)
        if code == "RS":
            module.restore_factory_settings()
        if whole_device:
            module.restart()
        else:
            module.zero()
    return "OK"


def _read(module: "Gm7701", code: str) -> str:
    cell = module.cells[0]
    if code == "WT":
        status = module.status(_LARGEST_NUMBER)
        weight = "%06d" % abs(cell.gross())
        if status & 0x12:
            weight = "  ERR " if status & 0x10 else "  OFL "
        return "@" + chr(0x40 | status) + weight
    if code in _DIGITS:
        return ("%02d" if _DIGITS[code] == 2 else "%d") % module.parameter(code)
    if code == "DD":
        return "%02d" % cell.division
    if code == "CP":
        return "%06d" % min(cell.capacity, _LARGEST_NUMBER)
    require(code in ("AM", "RM"), BAD_CODE)
    signal = cell.signal() if code == "AM" else cell.signal_above_zero()
    return "%s%06d" % ("-" if signal < 0 else "+", min(abs(signal), _LARGEST_NUMBER))


def _write(module: "Gm7701", code: str, data: bytes) -> None:
    if code == "DC":
        module.set_range(*numbers(data, 2, 6))
    else:
        require(code in _DIGITS, BAD_CODE)
        module.set_parameter(code, numbers(data, _DIGITS[code])[0])


def _calibrate(module: "Gm7701", code: str, data: bytes) -> None:
    if code == "ZY":
        numbers(data)
        module.calibrate_zero()
    elif code == "GY":
        module.calibrate_span(*numbers(data, 6))
    elif code == "ZN":
        module.enter_zero(*numbers(data, 6))
    else:
        require(code == "GN", BAD_CODE)
        module.enter_span(*numbers(data, 6, 6))
