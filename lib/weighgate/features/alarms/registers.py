"""The registers and bits in which a PLC reads the alarms. docs/alarms.md is their map.

They are kept up to date look by look, so that a read takes none of the wire's time.
"""

from weighgate.compat import const
from weighgate.features.alarms.alarm import NOT_VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.alarms.alarm import Alarm

ALARMS_AT = const(820)
INPUTS_AT = const(3200)
REGISTERS = const(9)
_FLAGS = const(4)  # active, unacknowledged, condition and valid: two registers each
_SUMMARY = const(8)


class Registers:
    def __init__(self) -> None:
        self._words = [0] * REGISTERS

    def show(self, alarm: "Alarm") -> None:
        """Hold the pump."""
        flags = 0 if not alarm.raised else 1 if alarm.acknowledged else 3
        flags |= (4 if alarm.condition else 0) | (0 if alarm.condition == NOT_VALID else 8)
        if flags != alarm.shown:
            words, half, bit = self._words, alarm.id - 1 >> 4, 1 << (alarm.id - 1 & 15)
            for flag in range(_FLAGS):
                words[2 * flag + half] ^= bit * ((flags ^ alarm.shown) >> flag & 1)
            alarm.shown = flags
            summary = bool(words[0] | words[1]) | bool(words[2] | words[3]) << 1
            words[_SUMMARY] = words[_SUMMARY] & ~3 | summary

    def show_faults(self, of_relays: object, of_storage: object) -> None:
        faults = (4 if of_relays else 0) | (8 if of_storage else 0)
        self._words[_SUMMARY] = self._words[_SUMMARY] & 3 | faults

    def fill(self, index: int, row: bytearray) -> None:
        for at in range(REGISTERS):
            row[2 * at] = self._words[at] >> 8
            row[2 * at + 1] = self._words[at] & 0xFF

    def word_at(self, index: int) -> int:
        return self._words[index]
