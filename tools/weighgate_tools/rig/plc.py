"""A Modbus master, on one of the board's wires or over its network."""

import random
import struct

from weighgate.wire.settings import LineSettings
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.wire import Frame
from weighgate_tools.sim import modbus

_READ_HOLDING, _WRITE_COIL = 3, 5
_COIL_ON = 0xFF00
_BUSY = 6
_BUSY_PAUSE_MS = 200
_MBAP_BYTES = 7


def rtu_frame(address: int, pdu: bytes) -> bytes:
    return modbus.rtu_frame(bytes([address]) + pdu)


def read_pdu(first: int, count: int) -> bytes:
    return struct.pack(">BHH", _READ_HOLDING, first, count)


def _registers(pdu: bytes, count: int) -> list[int]:
    if pdu[:2] != bytes([_READ_HOLDING, 2 * count]):
        raise ValueError(f"not {count} registers: {pdu.hex(' ')}")
    return list(struct.unpack(f">{count}H", pdu[2:]))


class RtuPlc:
    def __init__(self, board: Board, port: str, settings: LineSettings, address: int = 1) -> None:
        self.address = address
        self.settings = settings
        self.wire = board.wires[port]
        self._board = board
        self._jitter = random.Random(1)

    def exchange(
        self, request: bytes, timeout_ms: float = 1000, at_us: float | None = None
    ) -> tuple[Frame, Frame | None]:
        """Send any bytes; return them and the board's reply, as they were on the wire."""
        # The jitter keeps requests out of step with the board's timers and the rig's checks.
        delay_us = self.settings.t35_us + self._jitter.uniform(0, 1000)
        if at_us is not None:
            delay_us = at_us - self._board.now_us
        sent = self.wire.send(request, self.settings, delay_us)
        frames, count = self.wire.frames, len(self.wire.frames)
        try:
            return sent, self._board.run_until(
                lambda: next((frame for frame in frames[count:] if frame.from_board), None),
                timeout_ms,
            )
        except TimeoutError:
            return sent, None

    def press_coil(self, number: int, busy_retries: int = 0) -> None:
        request = rtu_frame(self.address, struct.pack(">BHH", _WRITE_COIL, number, _COIL_ON))
        busy = rtu_frame(self.address, bytes((_WRITE_COIL | 0x80, _BUSY)))
        reply = self.exchange(request)[1]
        while busy_retries and reply and reply.data == busy:
            busy_retries -= 1
            self._board.run_for(_BUSY_PAUSE_MS)
            reply = self.exchange(request)[1]
        if not reply or reply.data != request:
            raise ValueError(f"coil {number} was not written: {reply}")

    def read(self, first: int, count: int) -> list[int]:
        return self.timed_read(first, count)[0]

    def timed_read(self, first: int, count: int) -> tuple[list[int], float]:
        """The registers, and the microseconds from the request's end to the reply's start."""
        sent, reply = self.exchange(rtu_frame(self.address, read_pdu(first, count)))
        if not reply:
            raise TimeoutError(f"no reply; the console ends:\n{self._board.console.text[-2000:]}")
        pdu = reply.data[1:-2]
        if not reply.intact or reply.data != rtu_frame(self.address, pdu):
            raise ValueError(f"a damaged reply: {reply}")
        return _registers(pdu, count), reply.start_us - sent.end_us


class TcpPlc:
    def __init__(self, board: Board, port: int = 502) -> None:
        self.connection = board.network.connect(port)
        self._board = board

    def request(self, pdu: bytes) -> bytes:
        received = self.connection.received
        self.connection.send(struct.pack(">HHHB", 1, 0, len(pdu) + 1, 1) + pdu)
        self._board.run_until(
            lambda: len(received) > _MBAP_BYTES and len(received) == 6 + received[5]
        )
        reply = bytes(received[_MBAP_BYTES:])
        received.clear()
        return reply

    def read(self, first: int, count: int) -> list[int]:
        return _registers(self.request(read_pdu(first, count)), count)
