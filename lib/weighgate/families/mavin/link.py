"""Setting up a Mavin module: what its protocols share."""

from weighgate.commissioning.basics import bad_value
from weighgate.compat import const
from weighgate.drivers.base import family

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig

RESTART_MS = const(3100)
_MODBUS_BIT = const(0x80)  # all that differs between its two addresses
_RESERVED_ADDRESSES = (0x3E, 0x3F)  # as a parameter, they mean "stream" and "read"


async def check_limits(self: "Link") -> None:
    if "reply_delay" in self.wanted:
        self.check_reply_delay(-(-self.wanted["reply_delay"] // 10))
    amplitude = self.wanted.get("vibration_amplitude")
    if amplitude is not None and amplitude != await self.read(
        self.parameter("vibration_amplitude")
    ):
        if not 10 * await self.division() <= amplitude <= 5 * await self.raw("capacity"):
            raise bad_value("vibration_amplitude", "use 10 divisions to 5 times the capacity")


def one_by_one(self: "Link", now: "LineConfig", target: "LineConfig") -> "list[LineConfig]":
    """Each setting has its own command, and acts at once."""
    address = target["address"]
    if (address ^ now["address"]) & ~_MODBUS_BIT and address & ~_MODBUS_BIT in _RESERVED_ADDRESSES:
        raise bad_value("address", "0x3E and 0x3F, or 0xBE and 0xBF, are commands to this module")
    twin = now["address"] & ~_MODBUS_BIT | address & _MODBUS_BIT
    switched = dict(now, protocol=target["protocol"], address=twin)
    return [switched, dict(switched, address=address), target]  # type: ignore[list-item]


def create(module: "Module") -> "Link":
    """Each protocol has a file, since a plain ESP32 has no room for both."""
    if module.config["protocol"] == "mavin-ascii":
        return family("mavin", "ascii_link").AsciiLink(module)
    return family("mavin", "modbus_link").MavinModbusLink(module)
