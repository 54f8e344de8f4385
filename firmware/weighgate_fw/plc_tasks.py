"""Runs what a PLC has written to the command block and the coils."""

from weighgate.compat import sleep_ms
from weighgate.ondemand import COMMAND_BYTES, load
from weighgate.serve.plc_commands import LOOK_MS, RESULT_UNKNOWN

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
            result = await _carry_out(gateway, request, True)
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
                await _carry_out(gateway, commands.first_pressed(), commands.on_edges)
            finally:
                commands.pressed.pop(0)


async def _carry_out(gateway: "Gateway", request: "tuple[int, int, int]", runs_once: bool) -> int:
    gateway.on_demand.make_room(COMMAND_BYTES)
    with gateway.on_demand:
        runner = load("weighgate.serve.plc_runner")
        return await runner.carry_out(gateway, request[0], request[1], request[2], runs_once)
