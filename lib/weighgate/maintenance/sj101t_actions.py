"""An SJ-101T's calibration steps, which it reports on in a status register."""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.rows import WORD
from weighgate.maintenance.link import follow_up, refused, unknown
from weighgate.polling.command import NoReply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.rows import Action
    from weighgate.maintenance.modbus_link import ModbusLink

_PROGRESS = const(0x03)
_RUNNING = const(0x01)
_FAILED = const(0x03)
_ZERO_DONE = const(0x44)  # the manual codes these two both ways
_SPAN_DONE = const(0x88)
_CALIBRATION_MS = const(13_000)  # it waits up to 10 s for a stable signal


async def calibrate(link: "ModbusLink", action: "Action", raws: "list[int]") -> None:
    if raws:
        row = link.parameter("calibration_weight")
        await link.write(row, raws[0])
        link.forget()
        if await link.read(row) != raws[0]:
            raise refused("not-applied", "the module did not keep the calibration weight")
    before = await _status(link)
    try:
        await link.ask(link.write_query(action.register, 1 << link.channel - 1, WORD), False)
    except NoReply:
        if await follow_up(_status(link)) == before:
            raise
    ticks_ms = link.module.port.clock.ticks_ms
    started_ms, status = ticks_ms(), _RUNNING
    while status & _PROGRESS == _RUNNING:
        if ticks_diff(ticks_ms(), started_ms) >= _CALIBRATION_MS:
            raise unknown("the module is still calibrating")
        status = await follow_up(_status(link))
    if status & _PROGRESS == _FAILED:
        if not raws:
            raise refused("not-stable")  # the one reason that the manual gives
        raise refused("refused", "it needs a zero calibration, and then a stable load")
    if not status & (_SPAN_DONE if raws else _ZERO_DONE):
        raise unknown("the module holds no result")


async def _status(link: "ModbusLink") -> int:
    link.forget()
    return await link.raw("calibration_status")
