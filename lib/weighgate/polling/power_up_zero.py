"""Whether a module takes its load for zero when its power returns.

It asks by itself, and not through the parameter tables, which are many times its size.
"""

from weighgate.compat import const, ticks_diff
from weighgate.errors import Refusal
from weighgate.polling.command import ModuleRead, Refused, ask
from weighgate.wire.modbus import READ_HOLDING, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.polling.module import Module

_REGISTERS = {"sj101t": 29, "mavin": 22, "tr010": 73}  # a GM7701 has no such setting
_PATIENCE_MS = const(2000)
_RISK = " when its power returns, so that a part-full silo reads empty. Unless it starts empty, "
_ZEROES = "it takes a small load for zero" + _RISK + "set its power_on_zero_range to 0"
_MAY_ZERO = "it may take any load for zero" + _RISK + "run set_power_on_zero with off_mask 1023"


async def find(modules: "Sequence[Module]", known: "dict[str, Any]") -> "dict[Module, str]":
    """The warning for each that does. `known` keeps what has been read, until an outage.

    On a large site some are left for the next call.
    """
    found = {}
    started_ms = None
    for module in modules:
        key, ticks_ms = "module " + module.name, module.port.clock.ticks_ms
        if module.config["model"] not in _REGISTERS or module.config.get("stream"):
            continue
        if known.get(key, (None,))[0] != module.timeouts and module.online:
            started_ms = ticks_ms() if started_ms is None else started_ms
            if ticks_diff(ticks_ms(), started_ms) < _PATIENCE_MS:
                try:
                    warning = await _read(module)
                    known[key] = module.timeouts, warning
                except Refusal:
                    pass  # the other advice is about that
        if key in known and known[key][1]:
            found[module] = known[key][1]
    return found


async def _read(module: "Module") -> "str | None":
    driver: Any = module.driver
    model = module.config["model"]
    if module.config["protocol"] == "mavin-ascii":
        from weighgate.wire.mavin_ascii import READ, MavinQuery

        query = MavinQuery(driver.address, b"L", READ, 1)
        return _ZEROES if await ask(module, query, True, kind=ModuleRead) != b"\x40" else None
    query = driver.query(request(READ_HOLDING, _REGISTERS[model], 1))
    try:
        data = await ask(module, query, True, kind=ModuleRead)
    except Refused:
        if model != "sj101t":
            raise
        return _MAY_ZERO  # its manual marks the register as write-only
    value = data[0] << 8 | data[1]
    if model != "sj101t":
        return _ZEROES if value else None
    in_use = sum(1 << index for index, channel in enumerate(module.channels) if channel)
    return _MAY_ZERO if in_use & ~value else None
