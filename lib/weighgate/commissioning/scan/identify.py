"""Tells the families apart once an address has answered."""

import struct

from weighgate.commissioning.scan.plan import models_at
from weighgate.commissioning.scan.prober import JUMBLE, read_query
from weighgate.compat import const
from weighgate.families.table import MODELS, facts, gather
from weighgate.wire.modbus import READ_HOLDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.scan.plan import ScanLine
    from weighgate.commissioning.scan.prober import Prober
    from weighgate.wire.query import Query

_TRIES = const(2)
_NOBODY_IN_MODBUS = const(255)
_PROBES = gather("probe")


def _probe_of(model: str) -> "Any":
    return _PROBES[MODELS.index(model)]


def greeting(protocol: str, address: "int | None") -> "Query":
    """The read that asks whether anyone is there. None is an address that no module can have."""
    if protocol.startswith("modbus"):
        address = _NOBODY_IN_MODBUS if address is None else address
        return read_query(protocol, address, READ_HOLDING, 4, 2)
    maker = _probe_of([model for model in MODELS if protocol in facts(model).PROTOCOLS][0])
    return maker.own_query(maker.nobody if address is None else address, False)


def weight_query(model: str, protocol: str, address: int) -> "Query":
    """The driver's poll."""
    if protocol.startswith("modbus"):
        return read_query(protocol, address, *_probe_of(model).weight_read)
    return _probe_of(model).own_query(address, True)


async def identify(prober: "Prober", line: "ScanLine", address: int) -> "tuple[str | None, bool]":
    """The model, or None; and whether any reply was a jumble every time it was asked for."""
    protocol, baud, _ = line
    candidates = [
        model
        for model, family in models_at(protocol, baud)
        if family.ADDRESSES[protocol][0] <= address <= family.ADDRESSES[protocol][1]
    ]
    if not protocol.startswith("modbus"):
        return candidates[0], False  # a vendor's own protocol
    jumbled = []

    async def read(function: int, register: int, count: int) -> "tuple[int, ...]":
        query = read_query(protocol, address, function, register, count)
        for _ in range(_TRIES):
            outcome, data = await prober.ask(line, query)
            if data:
                return struct.unpack(">%dH" % count, data)
        if outcome == JUMBLE:
            jumbled.append(register)
        return ()

    for model in sorted(candidates, key=lambda model: _probe_of(model).rank):
        if await _probe_of(model).shows_signs(read):
            return model, bool(jumbled)
    return None, bool(jumbled)
