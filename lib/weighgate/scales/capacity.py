"""What a scale can carry, as its modules say.

It asks by itself, and not through the parameter tables, which would double the heap of a tare.
"""

from weighgate import units
from weighgate.errors import Refusal
from weighgate.polling.command import ModuleRead, ask
from weighgate.wire.core import read_int32
from weighgate.wire.modbus import READ_HOLDING, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.scale import Scale

_REGISTERS = {"sj101t": 40, "mavin": 16, "gm7701": 200, "tr010": 68}  # of the first channel


async def capacity_below(scale: "Scale", counts: int) -> "int | None":
    """The capacity in the scale's counts, if it is known to be less than `counts`."""
    total = 0
    parts = [scale]
    for channel in parts:
        if channel.members and not channel.capacity:  # a platform has its own
            parts += channel.members
            continue
        try:
            own = channel.capacity or await _read(channel)
        except (Refusal, ValueError):
            return None  # a module that streams, for one, cannot be asked
        total += own * _count_size(channel)
        if own <= 0 or total >= counts * _count_size(scale):
            return None
    return total // _count_size(scale)


def _count_size(scale: "Scale") -> int:
    return 10 ** (15 + units.exponent(units.code(scale.unit())) - scale.decimals())


async def _read(scale: "Scale") -> int:
    module: Any = scale.module
    driver, protocol = module.driver, module.config["protocol"]
    if protocol == "gm-sp1":
        from weighgate.wire.gm_sp1 import Sp1Query

        query: Any = Sp1Query(driver.address, b"1RCP", b"", 6)
    elif protocol == "mavin-ascii":
        from weighgate.wire.mavin_ascii import NIBBLES, READ, MavinQuery, read_number

        query = MavinQuery(driver.address, b"P", READ, NIBBLES)
    else:
        register = _REGISTERS[module.config["model"]] + 2 * (scale.channel() - 1)
        query = driver.query(request(READ_HOLDING, register, 2))
    data = await ask(module, query, True, kind=ModuleRead)
    if protocol == "gm-sp1":
        return int(data.decode())
    if protocol == "mavin-ascii":
        return read_number(data, 0)
    return read_int32(data, 0, getattr(driver, "order", 0))
