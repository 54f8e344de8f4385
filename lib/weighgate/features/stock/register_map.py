"""The registers of each silo."""

from weighgate.features.stock.registers import ROW_REGISTERS, STOCK_AT, TOTALS_AT
from weighgate.serve.claims import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.claims import Form

_FIELDS = "status:flags,tenths of days left:uint16,used today:weight,decimals and unit:form"
_TOTALS = "used:weight,delivered:weight,deliveries:uint16"


class _Stock(Block):
    flags = ("up to date", "days left known", "delivering", "not saved")

    def form(self, scale: "Any", row: "bytearray | None") -> "Form | None":
        for silo in scale.followers:
            if hasattr(silo, "book") and silo.scale is scale:
                return silo.decimals, scale.unit()
        return None


BLOCKS = (
    _Stock("stock", STOCK_AT, "scale", ROW_REGISTERS, _FIELDS, "stock_"),
    _Stock("stock-totals", TOTALS_AT, "scale", ROW_REGISTERS, _TOTALS, "stock_"),
)
