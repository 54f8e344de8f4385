"""The registers of each rate of flow."""

from weighgate.features.flow.registers import FLOWS_AT, ROW_REGISTERS
from weighgate.serve.claims import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.claims import Form

_FIELDS = "flow:weight,flow as float:float32,valid:uint16,decimals and unit:form"


class _Flows(Block):
    def form(self, scale: "Any", row: "bytearray | None") -> "Form | None":
        for meter in scale.extras:
            if hasattr(meter, "per"):
                return meter.decimals(), meter.unit()
        return None


BLOCKS = (_Flows("flows", FLOWS_AT, "scale", ROW_REGISTERS, _FIELDS, "rate_"),)
