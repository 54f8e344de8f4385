"""The fillers' registers and discrete inputs."""

from weighgate.features.fillers.registers import FILLERS_AT, INPUTS_AT, ROW_REGISTERS, ROWS
from weighgate.serve.claims import Block

_ROW = (
    "state:uint16,bits:uint16,net:int32,target:int32,last net:int32,last verdict:uint16,"
    "stopped by:uint16,fill number:uint16,fills left:uint16,count:uint32,decimals and unit:uint16,"
    "spare:uint16"
)
_FIELDS = ",".join("%d %s" % (at + 1, field) for at in range(ROWS) for field in _ROW.split(","))
BLOCKS = (
    Block("fillers", FILLERS_AT, "site", ROWS * ROW_REGISTERS, _FIELDS, "filler_"),
    Block("filler-bits", INPUTS_AT, "site", 16 * ROWS, "", area="input"),
)
