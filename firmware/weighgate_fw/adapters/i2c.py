"""The board's one I2C bus. A transfer is one call, so its users cannot interrupt each other."""

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile

_bus: "machine.I2C | None" = None


def open_bus(board: "Profile") -> "machine.I2C":
    """The same object for every caller: making another would restart the driver."""
    global _bus
    if _bus is None:
        pins = board["i2c"]
        sda, scl = machine.Pin(pins["sda"]), machine.Pin(pins["scl"])
        _bus = machine.I2C(pins["id"], sda=sda, scl=scl, freq=400_000)
    return _bus
