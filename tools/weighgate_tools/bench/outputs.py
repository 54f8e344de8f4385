"""The figures of set-points, relays and rates of flow."""

import random
import statistics
from collections.abc import Callable, Iterator

from rp2040py.gpio_pin import GPIOPinState

from weighgate_tools import profiles
from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.memory import bytes_a_poll
from weighgate_tools.bench.running import WEIGHTS_AT, Running
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.firmware import Config, firmware_files
from weighgate_tools.rig.wire import Frame

PROFILE = "pico-max485-relays"
FULL, EMPTY = 5000, 0

_TARGET_MS = 10
_SWITCHINGS = 200
_DISTURBED_SWITCHINGS = 40
_RECORD_COIL = 3  # scale 1's


class Relay:
    """What a relay's pin has done: times, and whether it went on."""

    def __init__(self, board: Board, name: str = "relay_1") -> None:
        self.on = False
        self.edges_us: list[float] = []
        self._board = board
        pin = profiles.load(PROFILE)["relays"]["pins"][name]
        board.chip.mcu.gpio[pin].add_listener(self._changed)

    def _changed(self, state: GPIOPinState, _before: GPIOPinState) -> None:
        if (state == GPIOPinState.HIGH) != self.on:
            self.on = not self.on
            self.edges_us.append(self._board.now_us)


def with_setpoints(config: Config, count: int = 1, scale: int = 1) -> Config:
    """All switch on the same sample. The first four have relays, and relay_1 is switched last."""
    setpoints: list[dict[str, object]] = [
        {"id": number, "scale": scale, "on_at": 3000, "off_at": 2500}
        for number in range(1, count + 1)
    ]
    for number, setpoint in enumerate(setpoints[:4], 1):
        setpoint["relay"] = number
    return {**config, "setpoints": setpoints}


def start(config: Config) -> tuple[Running, Relay]:
    running = Running(config, firmware_files(config, PROFILE))
    for module in running.modules.values():
        for channel in range(len(module.cells)):
            module.set_decimals(0, channel + 1)
            module.set_load(EMPTY, channel + 1)
    return running, Relay(running.board)


def _delay_ms(running: Running, relay: Relay, disturb: Callable[[Frame], None]) -> float:
    """Move scale 1's load across the limits: from the first reply with it, to the pin."""
    board, wire, module = running.board, running.field, running.modules["module-1"]
    load, count = EMPTY if relay.on else FULL, len(relay.edges_us)
    replies: list[Frame] = []
    send, asked = wire.send, module.requests

    def note_reply(*arguments: object) -> Frame:
        nonlocal asked
        frame = send(*arguments)  # type: ignore[arg-type]
        is_weight = load.to_bytes(4, "big") in frame.data[3:-2] and len(frame.data) > 10
        if module.requests != asked and is_weight and not replies:
            replies.append(frame)
            disturb(frame)
        asked = module.requests
        return frame

    wire.send = note_reply  # type: ignore[method-assign, assignment]
    module.set_load(load)
    while len(relay.edges_us) == count:
        assert not replies or board.now_us < replies[0].end_us + 2e6, "the relay did not follow"
        if "weighings" in running.config:  # a flash write would cut a long reply in two
            board.run_for(1)
        else:
            running.plc.read(WEIGHTS_AT, 124)
    del wire.send
    return (relay.edges_us[-1] - replies[0].end_us) / 1000


def _delays_ms(
    running: Running, relay: Relay, count: int, disturb: Callable[[Frame], None] = lambda _: None
) -> list[float]:
    delays_ms, phase = [], random.Random(1)
    for _ in range(count):
        running.board.run_for(phase.uniform(0, 20))
        delays_ms.append(_delay_ms(running, relay, disturb))
    assert min(delays_ms) > 0, "the wrong reply was timed"
    return delays_ms


def _figures(name: str, delays_ms: list[float], target_ms: int | None = None) -> list[Figure]:
    return [
        Figure(f"sample to relay, {name}: median", statistics.median(delays_ms), "ms"),
        Figure(f"sample to relay, {name}: longest", max(delays_ms), "ms", at_most=target_ms),
    ]


def relay_delay() -> Iterator[Figure]:
    """A PLC reads 124 registers all the while."""
    on_a_sum = sites.mixed(sums=1)
    for name, config in (
        ("polling flat out", with_setpoints(sites.flat_out(115200))),
        ("32 set-points at once", with_setpoints(sites.flat_out(115200), 32)),
        ("a sum on an SJ-101T", with_setpoints(on_a_sum, 1, len(on_a_sum["scales"]))),
    ):
        running, relay = start(config)
        count = _DISTURBED_SWITCHINGS if "sum" in name else _SWITCHINGS
        yield from _figures(name, _delays_ms(running.settle(), relay, count), _TARGET_MS)


def relay_pauses() -> Iterator[Figure]:
    running, relay = start(with_setpoints(sites.with_log(sites.flat_out(115200))))
    chip, phase = running.settle().board.chip, random.Random(2)

    def collect(reply: Frame) -> None:
        at_us = reply.end_us - phase.uniform(0, 1000)
        chip.call_at(1000 * at_us, running.heap.start_collection)

    delays_ms = _delays_ms(running, relay, _DISTURBED_SWITCHINGS, collect)
    yield from _figures("a collection each time", delays_ms)

    writes, delays_ms = chip.flash.writes, []
    for _ in range(_SWITCHINGS):
        running.plc.press_coil(_RECORD_COIL, busy_retries=5)
        running.board.run_for(phase.uniform(0, 120))
        delays_ms += _delays_ms(running, relay, 1)
    assert chip.flash.writes > writes + _SWITCHINGS // 2
    yield from _figures("while the log is written", delays_ms)


def heap_outputs() -> Iterator[Figure]:
    def free_bytes(config: Config) -> int:
        running = start(config)[0].settle()
        running.board.run_for(3000)
        return running.heap.free_bytes()

    def with_flows(count: int) -> Config:
        flows = [{**scale, "flow": {}} for scale in plain["scales"][:count]]
        return {**plain, "scales": flows + plain["scales"][count:]}

    plain = sites.mixed()
    base = free_bytes(plain)
    for name, one, many, count in (
        ("set-point", with_setpoints(plain), with_setpoints(plain, 32), 32),
        ("rate of flow", with_flows(1), with_flows(26), 26),
    ):
        with_one = free_bytes(one)
        yield Figure(f"heap for the first {name}", base - with_one, "B")
        yield Figure("  for each further one", (with_one - free_bytes(many)) / (count - 1), "B")
    running = start(with_setpoints(with_flows(26), 32))[0].settle()
    running.board.run_for(11_000)
    name = "heap allocated a poll, with 32 set-points and 26 flows"
    yield Figure(name, bytes_a_poll(running, 3000), "B", at_most=63)
    button = {"input": 1, "scale": 1, "action": "tare"}
    yield Figure("heap for an input", base - free_bytes({**plain, "inputs": [button]}), "B")
