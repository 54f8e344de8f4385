"""A zero, as the map's list of writes."""

from weighgate.errors import Refusal
from weighgate.polling.command import NoReply, NotSent, ask
from weighgate.scales.commands import order
from weighgate.wire import modbus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


async def send(site: "Any", scale: "Any", writes: "list[dict]", took_effect: "Any") -> None:
    """None is sent twice, and none after one that failed."""
    module = scale.module
    if not writes:
        raise Refusal("refused", "the map of %s has no zero" % module.name)
    for index, write in enumerate(writes):
        query = module.driver.query(_request(write, scale.channel() - 1))
        try:
            if index == len(writes) - 1:
                await order(site, scale, query, took_effect)
            else:
                await ask(module, query)
        except NotSent:
            if not index:
                raise
            words = "%s took only some of the writes of its zero, so the outcome is unknown"
            raise NoReply("unknown-outcome", words % module.name, 504)


def _request(write: dict, channel_index: int) -> bytes:
    register = write["register"] + channel_index * write["step"]
    value = write["value"] + channel_index * write["value_step"]
    if write["function"] == modbus.WRITE_REGISTERS:
        return modbus.write_registers(register, value.to_bytes(2, "big"))
    is_on = write["function"] == modbus.WRITE_COIL and value
    return modbus.request(write["function"], register, modbus.COIL_ON if is_on else value)
