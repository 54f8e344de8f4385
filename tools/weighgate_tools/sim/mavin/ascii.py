"""Mavin's ASCII protocol: commands A to Y."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.mavin import Mavin

BROADCAST = 0x10
_END = 0x0D
_STREAM = 0x3E
_READ = 0x3F
_CODE_BASE = 0x40
_FAILED = 0x40
_DONE = 0x41
_LARGEST_NUMBER = 0xFFFFF

_MEASUREMENTS = "ABCVW"
_CODED = {
    "E": "rate",
    "F": "filter",
    "J": "decimals",
    "K": "division",
    "L": "power_on_zero_range",
    "M": "zero_range",
    "N": "zero_tracking",
    "Q": "creep",
    "U": "reply_delay",
}


def frame(body: bytes) -> bytes:
    checksum = sum(body) & 0x7F
    return body + bytes([checksum + (checksum == _END), _END])


def is_frame(data: bytes) -> bool:
    return len(data) >= 5 and data[-1] == _END and frame(data[:-2]) == data


def is_request_for(address: int, data: bytes) -> bool:
    return data[0] in (address, BROADCAST) and is_frame(data)


def answer(module: "Mavin", request: bytes) -> "bytes | None":
    command, parameter = chr(request[1]), request[2:-2]
    # The manual gives no reply to a command or a length that it does not list.
    reply = None
    if parameter == bytes([_STREAM]):
        if command in _MEASUREMENTS:
            module.stream(request[1])
    elif parameter == bytes([_READ]):
        reply = _read(module, command)
    elif len(parameter) == 1:
        reply = _write_code(module, command, parameter[0])
    elif len(parameter) == 5 and all(digit >> 4 == 3 for digit in parameter):
        number = sum((digit & 15) << 4 * place for place, digit in enumerate(parameter))
        reply = _write_number(module, command, number)
    if reply is None or request[0] == BROADCAST:
        return None
    return frame(request[:2] + reply)


def measurement_frame(module: "Mavin", command: int) -> bytes:
    return frame(bytes([module.address, command]) + _measurement(module, chr(command)))


def _digits(number: int) -> bytes:
    return bytes([0x30 | number >> shift & 15 for shift in (0, 4, 8, 12, 16)])


def _ad_code(code: int) -> bytes:
    return _digits(abs(code)) + bytes([0x30 | (code < 0) << 3 | abs(code) >> 20])


def _measurement(module: "Mavin", command: str) -> bytes:
    cell = module.cells[0]
    if command == "V":
        return _ad_code(module.ad_code())
    if command == "B":
        value = cell.gross()
    elif command == "A":
        value = cell.twentieths()
    else:
        value = module.stable_weight() if command == "C" else module.pieces()
    overloaded = module.overloaded() or abs(value) > _LARGEST_NUMBER
    flags = 0x40 | overloaded << 5 | cell.at_zero() << 4 | cell.stable << 3 | (value < 0) << 2
    return _digits(min(abs(value), _LARGEST_NUMBER)) + bytes([flags | cell.decimals])


def _read(module: "Mavin", command: str) -> "bytes | None":
    if command in _MEASUREMENTS:
        return _measurement(module, command)
    if command in _CODED:
        return bytes([_CODE_BASE + module.code(_CODED[command])])
    if command == "D":
        return bytes([module.firmware_version])
    if command == "O":
        return _ad_code(module.ad_code(of_zero=True))
    numbers = {
        "G": module.vibration,
        "P": module.cells[0].capacity,
        "X": module.origin_gravity,
        "Y": module.destination_gravity,
    }
    return _digits(numbers[command]) if command in numbers else None


def _outcome(done: bool) -> bytes:
    return bytes([_DONE if done else _FAILED])


def _write_code(module: "Mavin", command: str, value: int) -> "bytes | None":
    if command in _CODED:
        return _outcome(value <= 0x7F and module.set_code(_CODED[command], value - _CODE_BASE))
    if command == "H":
        if value == module.address or not 0x11 <= value <= 0x7E:
            return b"\x30"
        module.set_address(value)
        return b"\x31"
    if command == "I":
        return _outcome(module.set_baud_code(value - _CODE_BASE))
    if command == "R":
        return bytes([module.zero(value == 0x41) if value in (0x40, 0x41) else _FAILED])
    if command in "ST":
        if value == 0x41:
            if command == "T":
                module.restore_factory_settings()
            module.restart()
        return _outcome(value == 0x41)
    return None


def _write_number(module: "Mavin", command: str, number: int) -> "bytes | None":
    if command == "G":
        return _outcome(module.set_vibration(number, least_divisions=5))
    if command == "O":
        return bytes([module.calibrate(number)])
    if command == "P":
        return bytes([module.change_capacity(number)])
    if command == "W":
        return _outcome(module.set_sample(number))
    if command == "X":
        return _outcome(module.set_gravity(number, number))
    if command == "Y":
        return _outcome(module.set_gravity(module.origin_gravity, number))
    return None
