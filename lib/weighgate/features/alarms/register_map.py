"""The alarms' registers and discrete inputs."""

from weighgate.features.alarms.registers import ALARMS_AT, INPUTS_AT, REGISTERS
from weighgate.serve.claims import Block

_FIELDS = (
    "1 to 16 active:uint16,17 to 32 active:uint16,"
    "1 to 16 unacknowledged:uint16,17 to 32 unacknowledged:uint16,"
    "1 to 16 condition:uint16,17 to 32 condition:uint16,"
    "1 to 16 valid:uint16,17 to 32 valid:uint16,summary:uint16"
)
BLOCKS = (
    Block("alarms", ALARMS_AT, "site", REGISTERS, _FIELDS, "alarms_"),
    Block("alarm-bits", INPUTS_AT, "site", 16 * REGISTERS, "", area="input"),
)
