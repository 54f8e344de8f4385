"""The set-points' registers and discrete inputs."""

from weighgate.features.setpoints.bank import INPUTS_AT, REGISTERS, SETPOINTS_AT
from weighgate.serve.claims import Block

_FIELDS = (
    "1 to 16 on:uint16,17 to 32 on:uint16,1 to 16 valid:uint16,17 to 32 valid:uint16,"
    "relay fault:uint16"
)
BLOCKS = (
    Block("setpoints", SETPOINTS_AT, "site", REGISTERS, _FIELDS, "setpoints_"),
    Block("setpoint-bits", INPUTS_AT, "site", 16 * REGISTERS, "", area="input"),
)
