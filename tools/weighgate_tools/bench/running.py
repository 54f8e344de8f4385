"""A board that runs a site, and what can be read off its wires."""

import itertools
import random
from collections import Counter
from collections.abc import Callable, Mapping

from weighgate_tools.bench import sites
from weighgate_tools.bench.probe import BOOT_PY, HeapProbe
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.firmware import Config, firmware_files, wire_up
from weighgate_tools.rig.hosts import is_listening
from weighgate_tools.rig.images import PICO, PICO_W
from weighgate_tools.rig.plc import RtuPlc
from weighgate_tools.rig.wire import Frame

WEIGHTS_AT = 100
FLOATS_AT = 8000
VALID = 1
_SCALES_A_READ = 31
_START_MS = 60_000
_SLIP_MS = 11  # a whole poll at 38400 baud, or two at 115200


class Running:
    """The firmware with `config`; with `files`, another program among the same modules."""

    def __init__(self, config: Config, files: Mapping[str, bytes] | None = None) -> None:
        files = {**(files or firmware_files(config)), "boot.py": BOOT_PY}
        self.config = config
        self.board = Board(files, PICO_W if "wifi" in config else PICO)
        self.modules = wire_up(self.board, config)
        self.field = self.board.wires[sites.FIELD_PORT]
        self.plc = RtuPlc(self.board, sites.PLC_PORT, sites.PLC_LINE)
        self.heap = HeapProbe(self.board)
        for number, module in enumerate(self.modules.values()):
            for channel in range(len(module.cells)):
                module.set_load(1000 + 10 * number + channel, channel + 1)

    def settle(self) -> "Running":
        """Run until the board serves on its network, if it has one, and every scale is valid."""
        self.run_until(lambda: self.field.frames)
        if self.board.radio:
            self.run_until(lambda: self.board.network.joined)
            if "http" in self.config:  # the last server to open, and after the first weights
                self.run_until(lambda: is_listening(self.board))
        self.board.run_for(300)
        self.run_until(self._all_valid)
        return self

    def run_until(self, condition: Callable[[], object]) -> None:
        """Gives up at once if the program crashes."""
        console = self.board.console
        self.board.run_until(lambda: b"Traceback" in console.output or condition(), _START_MS)
        if b"Traceback" in console.output:
            self.board.run_for(20)
            raise RuntimeError(f"the program crashed:\n{console.text}")

    def _all_valid(self) -> bool:
        count = len(self.config["scales"])
        for first in range(0, count, _SCALES_A_READ):
            registers = self.plc.read(
                WEIGHTS_AT + 4 * first, 4 * min(count - first, _SCALES_A_READ)
            )
            if not all(status & VALID for status in registers[2::4]):
                self.board.run_for(200)
                return False
        return True

    def read_steadily(self, registers: int, every_ms: int, count: int) -> list[float]:
        """Be the PLC; return each read's time from the request's end to the reply's start."""
        began_us, delays_us, phase = self.board.now_us, [], random.Random(1)
        for done in range(1, count + 1):
            delays_us.append(self.plc.timed_read(WEIGHTS_AT, registers)[1])
            # Else the reads fall into step with the polls, and all meet the same part of one.
            slip_ms = phase.uniform(0, _SLIP_MS)
            self.board.run_for((began_us - self.board.now_us) / 1000 + done * every_ms + slip_ms)
        return delays_us

    def polls(self, since_us: float) -> list[tuple[Frame, Frame]]:
        """The answered requests for a weight, where all modules are of one kind."""
        exchanges = [
            (request, reply)
            for request, reply in itertools.pairwise(self.field.frames)
            if request.start_us >= since_us and request.from_board and not reply.from_board
            if request.intact and reply.intact
        ]
        usual_pdu = Counter(request.data[1:-2] for request, _ in exchanges).most_common()[0][0]
        return [exchange for exchange in exchanges if exchange[0].data[1:-2] == usual_pdu]

    def wire_share(self, since_us: float) -> float:
        """The limit is request, t3.5, reply, t3.5, and nothing else."""
        polls = self.polls(since_us)
        request, reply = polls[0]
        frames_us = request.end_us - request.start_us + reply.end_us - reply.start_us
        limit_us = frames_us + 2 * request.settings.t35_us
        return limit_us * (len(polls) - 1) / (polls[-1][0].start_us - request.start_us)
