"""The registers of each scale's last weighing."""

from weighgate import units
from weighgate.features.weighings.registers import FORM_BYTE, ROW_REGISTERS, WEIGHINGS_AT
from weighgate.serve.claims import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale
    from weighgate.serve.claims import Form

_FIELDS = (
    "sequence number:uint32,count:uint32,net:weight,gross:weight,tare:weight,"
    "net as float:float32,Unix time:uint32,boot count:uint32,uptime in s:uint32,"
    "decimals and unit:form,flags:flags"
)


class _Weighings(Block):
    follows = "modules"
    flags = ("recorded", "automatic", "time known")

    def form(self, scale: "Scale", row: "bytearray | None") -> "Form | None":
        if row is None:
            return super().form(scale, row)
        unit, decimals = row[FORM_BYTE : FORM_BYTE + 2]  # those that it was made in
        return decimals, units.NAMES[unit] if unit < len(units.NAMES) else None


BLOCKS = (_Weighings("weighings", WEIGHINGS_AT, "scale", ROW_REGISTERS, _FIELDS, "last_"),)
