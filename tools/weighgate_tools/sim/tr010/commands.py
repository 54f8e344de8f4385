"""The EH-TR010's command area: holding registers 0x1000 to 0x101F."""

from weighgate_tools.sim.modbus import DEVICE_FAILURE, Refused, require, signed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.tr010 import Tr010

FIRST_REGISTER = 0x1000
SIZE = 32

_BAD_COMMAND = 0x2000
_BAD_ARGUMENT = 0x2001
_WRITE_PROTECTED = 0x2002
NOT_STABLE = 0x2004
NOT_ALLOWED = 0x2005
_IDLE = 0xFFFF
_BUSY = 0x0000
_DONE = 0x1000

_START = 0x4743
_SAMPLE_US = 100_000

_ZERO = 0x0101
_TARE = 0x0202
_HOLD = 0x0303
_TOTAL = 0x0404
_CALIBRATE_ZERO = 0x3030
_CALIBRATE_SPAN = 0x3131
_GRAVITY = 0x3232
_FACTOR = 0x3333
_SWITCH_GROUP = 0x4040
_INITIALISE_GROUP = 0x4141

_FLAG = (1, 0, 1)
_SAMPLES = (1, 0, 100)
_POSITIVE = (2, 1, 0x7FFFFFFF)
# command: (words, lowest, highest) of each argument; one that is left out is 0.
_ARGUMENTS: "dict[int, tuple[tuple[int, int, int], ...]]" = {
    0x0000: (),
    _ZERO: (_FLAG, _FLAG),
    _TARE: (_FLAG,),
    _HOLD: ((1, 0, 2),),
    _TOTAL: (_FLAG, _FLAG),
    _CALIBRATE_ZERO: (_SAMPLES,),
    _CALIBRATE_SPAN: (_POSITIVE, _SAMPLES),
    _GRAVITY: ((2, 9_700_000, 9_900_000),),
    _FACTOR: (_POSITIVE,),
    0x3434: (),
    _SWITCH_GROUP: ((1, 0, 2), _FLAG),
    _INITIALISE_GROUP: (),
}
_PROTECTED = (_CALIBRATE_ZERO, _CALIBRATE_SPAN, _GRAVITY, _FACTOR, _INITIALISE_GROUP)


class CommandArea:
    def __init__(self, module: "Tr010") -> None:
        self._module = module
        self.write_protected = False
        self.next_failure: "int | None" = None  # such as 0x81: the next command ends in 0x2081
        self.clear()

    def clear(self) -> None:
        self._command = 0
        self._result = _IDLE
        self._arguments: "list[int]" = []
        self._due_us = 0

    def registers(self) -> "list[int]":
        return [_START, self._command, self._result] + [0] * (SIZE - 3)

    def write(self, words: "list[int]") -> None:
        """A command that fails at once gets a Modbus exception; a slow one is accepted first."""
        require(self._result != _BUSY, DEVICE_FAILURE)
        self._command = words[1] if len(words) > 1 else 0
        try:
            self._arguments = self._parse(words)
            require(not (self.write_protected and self._command in _PROTECTED), _WRITE_PROTECTED)
        except Refused as refusal:
            self._result = refusal.code
        else:
            averages = self._command in (_CALIBRATE_ZERO, _CALIBRATE_SPAN)
            self._result = _BUSY
            samples = self._arguments[-1] if averages else 0
            self._due_us = self._module.now_us + samples * _SAMPLE_US
            self.advance(self._module.now_us)
        require(self._result in (_BUSY, _DONE), DEVICE_FAILURE)

    def advance(self, now_us: int) -> None:
        if self._result != _BUSY or now_us < self._due_us:
            return
        failure, self.next_failure = self.next_failure, None
        try:
            if failure is not None:
                raise Refused(0x2000 | failure)
            self._carry_out(self._command, self._arguments)
            self._result = _DONE
        except Refused as refusal:
            self._result = refusal.code

    def _parse(self, words: "list[int]") -> "list[int]":
        require(len(words) >= 4 and words[0] == _START, _BAD_COMMAND)
        require(words[1] in _ARGUMENTS and words[1] ^ words[2] == 0xFFFF, _BAD_COMMAND)
        require(words[3] <= len(words) - 4, _BAD_ARGUMENT)
        data = words[4 : 4 + words[3]]
        arguments = []
        for size, lowest, highest in _ARGUMENTS[words[1]]:
            part, data = data[:size] or [0] * size, data[size:]
            require(len(part) == size, _BAD_ARGUMENT)
            arguments.append(signed(*part) if size == 2 else part[0])
            require(lowest <= arguments[-1] <= highest, _BAD_ARGUMENT)
        require(not data, _BAD_ARGUMENT)
        return arguments

    def _carry_out(self, command: int, arguments: "list[int]") -> None:
        module = self._module
        if command == _ZERO:
            module.zero(stable=arguments[0] == 1, keep=arguments[1] == 0)
        elif command == _TARE:
            module.take_tare(stable=arguments[0] == 1)
        elif command == _HOLD:
            module.set_hold(arguments[0] == 1 if arguments[0] else module.hold is None)
        elif command == _TOTAL and arguments[0]:
            module.clear_totals()
        elif command == _TOTAL:
            module.accumulate(stable=arguments[1] == 1)
        elif command == _CALIBRATE_ZERO:
            module.calibrate_zero(module.cells[0].signal())
        elif command == _CALIBRATE_SPAN:
            module.calibrate_span(arguments[0])
        elif command == _GRAVITY:
            module.correct_gravity(arguments[0])
        elif command == _FACTOR:
            module.set_factor(arguments[0])
        elif command == _SWITCH_GROUP:
            module.switch_group(arguments[0], copy_current=arguments[1] == 1)
        elif command == _INITIALISE_GROUP:
            module.initialise_group()
