"""Runs what a PLC has written to the command block and the coils."""

from weighgate.compat import sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import COMMAND_BYTES, load
from weighgate.serve.plc_commands import LOOK_MS, RESULT_STORAGE, RESULT_UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_fw.gateway import Gateway


async def run_block(gateway: "Gateway") -> None:
    commands = gateway.site.plc_commands
    rtu_slave = gateway.site.rtu_slave
    assert commands is not None
    while True:
        await sleep_ms(LOOK_MS)
        if rtu_slave and rtu_slave.wants_rest:
            gateway.on_demand.make_room(COMMAND_BYTES)
            rtu_slave.load_rest()
        with gateway.site.pump:
            commands.look()
        request = commands.request
        if request is None:
            continue
        result = RESULT_UNKNOWN
        try:
            gateway.on_demand.make_room(COMMAND_BYTES)
            # Saved first, so that a PLC repeating it after a power cut does not run it again.
            gateway.site.scales.tares_changed = True
            gateway.tares.save(0)
            result = await _carry_out(gateway, request)
        except Refusal as error:
            result = RESULT_STORAGE
            gateway.errors.note("plc", error.message)
        finally:
            with gateway.site.pump:
                commands.request = None
                commands.result = result
                gateway.site.scales.tares_changed = True  # the sequence number is saved with them


async def run_coils(gateway: "Gateway") -> None:
    """One at a time, in the order pressed, and apart from the block so as not to hold it up."""
    commands = gateway.site.plc_commands
    assert commands is not None
    while True:
        await sleep_ms(LOOK_MS)
        if commands.pressed:
            try:
                gateway.on_demand.make_room(COMMAND_BYTES)
                await _carry_out(gateway, commands.first_pressed())
            finally:
                commands.pressed.pop(0)


async def _carry_out(gateway: "Gateway", request: "tuple[int, int, int]") -> int:
    with gateway.on_demand:
        return await load("weighgate.serve.plc_runner").carry_out(gateway, *request)
