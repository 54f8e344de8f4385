"""An SJ-101T's writes, and its calibration steps, which it reports on in a status register."""

from weighgate.commissioning.basics import ask_patiently, follow_up, refused, unknown
from weighgate.commissioning.parameters.rows import LONG
from weighgate.compat import const, ticks_diff
from weighgate.polling.command import ModuleRead, NoReply
from weighgate.wire import modbus
from weighgate.wire.core import common_prefix, crc16
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Action, Parameter

_CALIBRATION_STATUS = const(100)
_SHORT_REPLY_BYTES = const(6)

_PROGRESS = const(0x03)
_RUNNING = const(0x01)
_FAILED = const(0x03)
_ZERO_DONE = const(0x44)  # the manual codes these two both ways
_SPAN_DONE = const(0x88)
_CALIBRATION_MS = const(13_000)  # it waits up to 10 s for a stable signal


class _StatusQuery(RtuQuery):
    """The manual draws this reply with one data byte, so either length will do."""

    def check(self, buffer: bytearray, at: int, end: int) -> int:
        if common_prefix(buffer, at, end, self.frame[:2] + b"\x01") < modbus.DATA_AT:
            return super().check(buffer, at, end)
        if end - at < _SHORT_REPLY_BYTES:
            return NEED_MORE
        return DAMAGED if crc16(buffer, at, at + _SHORT_REPLY_BYTES) else REPLY


class _LongWrite(RtuQuery):
    """The manual draws this reply with another register. The read back is what counts."""

    def _expect(self, message: bytes) -> "tuple[bytes, int]":
        return message[:2], 6


async def write(link: "Link", row: "Parameter", raw: int) -> None:
    """Each channel has its own register, or pair of them."""
    address, register, index = link.module.driver.address, row.register & 0xFFFF, link.channel - 1
    if row.form == LONG:
        pdu = modbus.write_registers(register + 2 * index, raw.to_bytes(4, "big"))
        query: RtuQuery = _LongWrite(address, pdu)
    else:
        query = RtuQuery(address, modbus.request(modbus.WRITE_REGISTER, register + index, raw))
    await ask_patiently(link.module, query, True)


async def calibration_status(link: "Link") -> int:
    pdu = modbus.request(modbus.READ_HOLDING, _CALIBRATION_STATUS + link.channel - 1, 1)
    query = _StatusQuery(link.module.driver.address, pdu)
    return (await ask_patiently(link.module, query, True, False, ModuleRead))[-1]


async def calibrate(link: "Link", action: "Action", raws: "list[int]") -> None:
    if raws:
        row = link.parameter("calibration_weight")
        await write(link, row, raws[0])
        link.forget()
        if await link.read(row) != raws[0]:
            raise refused("not-applied", "the module did not keep the calibration weight")
    before = await calibration_status(link)
    pdu = modbus.request(modbus.WRITE_REGISTER, action.register & 0xFFFF, 1 << link.channel - 1)
    try:
        await ask_patiently(link.module, RtuQuery(link.module.driver.address, pdu), False)
    except NoReply:
        if await follow_up(calibration_status(link)) == before:
            raise
    ticks_ms = link.module.port.clock.ticks_ms
    started_ms, status = ticks_ms(), _RUNNING
    while status & _PROGRESS == _RUNNING:
        if ticks_diff(ticks_ms(), started_ms) >= _CALIBRATION_MS:
            raise unknown("the module is still calibrating")
        status = await follow_up(calibration_status(link))
    if status & _PROGRESS == _FAILED:
        if not raws:
            raise refused("not-stable")  # the one reason that the manual gives
        raise refused("refused", "it needs a zero calibration, and then a stable load")
    if not status & (_SPAN_DONE if raws else _ZERO_DONE):
        raise unknown("the module holds no result")
