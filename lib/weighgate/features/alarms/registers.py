"""The registers and bits in which a PLC reads the alarms. docs/alarms.md is their map."""

from weighgate.compat import const
from weighgate.features.alarms.alarm import NOT_VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.alarms.bank import Bank

ALARMS_AT = const(820)
INPUTS_AT = const(3200)
REGISTERS = const(9)
_SUMMARY = const(8)  # before it, two registers for each bit of `flags`


class Registers:
    def __init__(self, bank: "Bank") -> None:
        self._bank = bank

    def fill(self, index: int, row: bytearray) -> None:
        for at in range(REGISTERS):
            word = self.word_at(at)
            row[2 * at], row[2 * at + 1] = word >> 8, word & 0xFF

    def word_at(self, index: int) -> int:
        bank, word = self._bank, 0
        for alarm in bank.alarms:
            if index == _SUMMARY or alarm.id - 1 >> 4 == index & 1:
                flags = 0 if not alarm.raised else 1 if alarm.acknowledged else 3
                flags |= 0 if alarm.condition == NOT_VALID else 8
                flags |= 4 if alarm.condition else 0
                if index == _SUMMARY:
                    word |= flags & 3
                else:
                    word |= (flags >> (index >> 1) & 1) << (alarm.id - 1 & 15)
        if index == _SUMMARY:
            word |= (4 if bank.relay_problem() else 0) | (8 if bank.journal.problem else 0)
        return word
