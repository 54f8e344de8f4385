"""How long the wire stands still while code is loaded for what is done every day."""

import statistics
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import FLOATS_AT, WEIGHTS_AT, Running
from weighgate_tools.rig.firmware import Config
from weighgate_tools.rig.flash import SECTOR_ERASE_US
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.plc import TcpPlc, read_pdu, rtu_frame

Ask = Callable[[bytes, Running], bytes]
Job = Callable[[Running], object]

_TARGET_MS = 25
_COMMANDS_AT = 700
_RESULT_DONE = 2
_BUSY = 6
_TRIES = 50
_MOST_UNANSWERED = 3  # the halves of one request, and the last
_JOIN_MS = 1000
_AROUND_MS = 100
_ERASE_MS = SECTOR_ERASE_US / 1000
_ZERO, _TARE, _CLEAR_TARE, _PRESET_TARE, _RECORD = range(1, 6)
_COIL_COMMANDS = (_ZERO, _TARE, _CLEAR_TARE, _RECORD)


def site(tcp_writes: bool) -> Config:
    """Polled without a break, so that every pause shows."""
    config = sites.with_servers(sites.with_log(sites.flat_out(115200)))
    config["modbus"]["tcp"]["allow_writes"] = tcp_writes  # if so, the whole slave loads at start-up
    return config


def _http(method: str, path: str, body: object, running: Running) -> None:
    status, answer = http_request(running.board, method, "/api/" + path, body, sites.TOKEN)
    assert status < 300, (path, answer)


def _rtu(pdu: bytes, running: Running) -> bytes:
    for _ in range(_TRIES):
        reply = running.plc.exchange(rtu_frame(1, pdu))[1]
        assert reply and reply.intact, pdu
        if reply.data[1:3] != bytes((pdu[0] | 0x80, _BUSY)):
            break
    assert reply and reply.data[1] == pdu[0], reply
    return reply.data[1:-2]


def _tcp(pdu: bytes, running: Running) -> bytes:
    plc = TcpPlc(running.board)
    reply = plc.request(pdu)
    plc.connection.close()
    assert reply[0] == pdu[0], reply
    return reply


def _command(ask: Ask, command: int, running: Running) -> None:
    argument = 100 if command == _PRESET_TARE else 0
    ask(struct.pack(">BHHBHHHi", 16, _COMMANDS_AT, 5, 10, command, command, 1, argument), running)
    for _ in range(_TRIES):
        running.board.run_for(100)
        outcome = ask(read_pdu(_COMMANDS_AT + 5, 2), running)[2:]
        if outcome == struct.pack(">HH", command, _RESULT_DONE):
            return
    raise AssertionError(f"command {command} did not succeed:\n{running.board.console.text}")


def _coil(command: int, running: Running) -> None:
    coil = _COIL_COMMANDS.index(command)
    _rtu(struct.pack(">BHH", 5, coil, 0xFF00), running)
    for _ in range(_TRIES):
        running.board.run_for(100)
        if not _rtu(struct.pack(">BHH", 1, coil, 1), running)[2]:
            assert "command" not in running.board.console.text, running.board.console.text
            return
    raise AssertionError(f"coil {coil} stays on")


def _ask_each(ask: Ask, pdus: Sequence[bytes], running: Running) -> None:
    for pdu in pdus:
        ask(pdu, running)


_FLOATS = read_pdu(FLOATS_AT, 16)
_READS = (
    struct.pack(">BHH", 1, 0, 16),
    struct.pack(">BHH", 2, 0, 128),
    struct.pack(">BHH", 4, WEIGHTS_AT, 4),
    struct.pack(">BHH", 8, 0, 0),
    bytes((43, 14, 1, 0)),
)
_IDLE_WRITES = (  # those that no command here uses; they start nothing
    struct.pack(">BHHHHBH", 23, FLOATS_AT, 2, _COMMANDS_AT + 4, 1, 2, 0),
    struct.pack(">BHH", 6, _COMMANDS_AT + 4, 0),
    struct.pack(">BHHBB", 15, 0, 1, 1, 0),
)

# Zeros come first: a tare would outlast the restart before them.
JOBS: dict[str, Job] = {
    "HTTP status": partial(_http, "GET", "status", None),
    "HTTP zero": partial(_http, "POST", "scales/1/zero", None),
    "RTU zero, by the command block": partial(_command, _rtu, _ZERO),
    "HTTP record": partial(_http, "POST", "scales/1/record", None),
    "RTU record, by a coil": partial(_coil, _RECORD),
    "HTTP tare": partial(_http, "POST", "scales/1/tare", None),
    "RTU tare, by a coil": partial(_coil, _TARE),
    "HTTP preset tare": partial(_http, "POST", "scales/1/preset-tare", {"tare": 2}),
    "RTU reads of every kind": partial(_ask_each, _rtu, (_FLOATS, *_READS)),
    "RTU other writes": partial(_ask_each, _rtu, _IDLE_WRITES),
    "TCP reads of every kind": partial(_ask_each, _tcp, (_FLOATS, *_READS)),
}
TCP_WRITES: dict[str, Job] = {
    "TCP preset tare, by the command block": partial(_command, _tcp, _PRESET_TARE),
    "TCP other writes": partial(_ask_each, _tcp, _IDLE_WRITES),
}


def restart(running: Running) -> None:
    """So that nothing is loaded, and no name is known."""
    running.board.power_cycle()
    count = len(running.field.frames)
    running.run_until(lambda: len(running.field.frames) > count)
    running.board.run_for(_JOIN_MS)
    running.settle()


def pauses_ms(running: Running, job: Job) -> tuple[float, float]:
    """By how much a request came later than usual, at most: with no flash written, and with."""
    board, count = running.board, len(running.field.frames)
    board.run_for(_AROUND_MS)
    job(running)
    board.run_for(_AROUND_MS)
    frames, writes_us = running.field.frames[count:], board.chip.flash.write_times_us
    gaps = [
        (b.start_us - a.start_us, any(a.start_us < at_us < b.start_us for at_us in writes_us))
        for a, reply, b in zip(frames, frames[1:], frames[2:])
        if a.from_board and not reply.from_board
    ]
    # The radio's interrupt can split a request, which a simulator ignores. A time-out is no pause.
    assert sum(frame.from_board for frame in frames) - len(gaps) <= _MOST_UNANSWERED
    usual_us = statistics.median(gap_us for gap_us, _ in gaps)
    loading_us = max(gap_us for gap_us, wrote in gaps if not wrote)
    writing_us = max((gap_us for gap_us, wrote in gaps if wrote), default=usual_us)
    return (loading_us - usual_us) / 1000, (writing_us - usual_us) / 1000


def load_pause() -> Iterator[Figure]:
    writing_ms = 0.0
    for jobs in (JOBS, TCP_WRITES):
        running = Running(site(jobs is TCP_WRITES)).settle()
        for number, (name, job) in enumerate(jobs.items()):
            running.modules["module-1"].set_load(number + 1)
            restart(running)
            loading_ms, written_ms = pauses_ms(running, job)
            writing_ms = max(writing_ms, written_ms)
            name = f"longest pause of the wire, from cold: {name}"
            # A collection may or may not fall within a job, so only the target says what is worse.
            yield Figure(name, loading_ms, "ms", at_most=_TARGET_MS, noise=_TARGET_MS)
    yield Figure("  the longest in which the flash was written", writing_ms, "ms", noise=_ERASE_MS)
