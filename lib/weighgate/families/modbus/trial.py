"""Reads some registers of a transmitter that need not be configured, and weighs by a draft map."""

import struct

from weighgate.drivers.base import Driver
from weighgate.drivers.state import DECIMALS_SHIFT, QUALITY, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.families.modbus.driver import Described
from weighgate.polling.command import Command
from weighgate.polling.turn import FAILURE_WORDS, LINE_BUSY, REFUSED
from weighgate.scales.decimal_text import Exact
from weighgate.scales.scale import QUALITY_NAMES
from weighgate.wire.modbus import request
from weighgate.wire.modbus_rtu import RtuQuery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.polling.port import FieldPort
    from weighgate.site import Site

_TIMEOUT_MS = 200


class _Read(Command):
    twin: "Any" = None  # the configured module on the same address

    def failed(self, failure: int, refusal_code: int, sent_us: int) -> None:
        """The reply may yet come, and must not pass for that of the module's poll."""
        super().failed(failure, refusal_code, sent_us)
        if self.twin and failure != REFUSED:
            self.twin.start_checks(after_failure=True)


class _Unread(Exception):
    """Its argument says why."""


async def run(site: "Site", asked: dict) -> dict:
    port = site.port(asked["port"])
    twin = _twin(port, asked["address"])

    async def read(function: int, register: int, count: int) -> bytes:
        query = RtuQuery(asked["address"], request(function, register, count))
        command = _Read(query, port.line_settings(asked["baud"], asked["format"]), _TIMEOUT_MS)
        command.twin = twin
        await command.run(port)
        if command.payload is not None:
            return command.payload
        words = FAILURE_WORDS[LINE_BUSY if command.failure is None else command.failure]
        if command.failure == REFUSED:
            words += ": " + Driver().refusal_words(command.refusal_code)
        raise _Unread(words)

    found: dict = {"registers": [], "read_error": None, "readings": []}
    found["map_error"] = asked.get("map_error")
    try:
        data = await read(asked["function"], asked["register"], asked["count"])
        found["registers"] = struct.unpack(">%dH" % asked["count"], data)
    except _Unread as error:
        found["read_error"] = error.args[0]
    try:
        if "plan" in asked:
            found["readings"] = await _weigh(asked["plan"], read)
    except _Unread as error:
        found["map_error"] = error.args[0]
    return found


def _twin(port: "FieldPort", address: int) -> "Any":
    for module in port.modules:
        config = module.config
        if config.get("stream"):
            words = "a module streams on %s, so no other can be there"
            raise Refusal("port-in-use", words % port.name)
        if (config["protocol"], config["address"]) == ("modbus-rtu", address):
            if not isinstance(module.driver, Described):
                raise Refusal("port-in-use", "module %s has that address" % module.name)
            return module
    return None


async def _weigh(planned: "dict[str, Any]", read: "Any") -> "list[dict]":
    data = bytearray()
    for each in planned["reads"]:
        data += await read(*each)
    driver, readings = Described({"address": 1, "plan": planned}), []
    for channel in planned["channels"]:
        state = driver.read_channel(data, 0, channel)
        decimals = state >> DECIMALS_SHIFT
        readings.append(
            {
                "quality": QUALITY_NAMES[state & QUALITY],
                "reason": driver.reason,
                "gross": Exact(driver.counts, decimals) if state & VALID else None,
                "decimals": decimals,
                "stable": bool(state & STABLE),
            }
        )
    return readings
