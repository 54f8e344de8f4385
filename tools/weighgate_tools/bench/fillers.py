"""A filler and a simulated hopper, on a Pico W with the page open, MQTT on and a PLC reading."""

import json
import math
import statistics
from collections.abc import Iterator
from typing import Any

from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.masters import OpenPage
from weighgate_tools.bench.outputs import PROFILE, Relay
from weighgate_tools.bench.running import WEIGHTS_AT, Running
from weighgate_tools.hopper import STEP_S, Hopper
from weighgate_tools.rig.firmware import Config, firmware_files
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.wire import Frame

_TARGET_KG, _FINE_FROM_KG = 25, 20.5
_LEARNING_FILLS, _MEASURED_FILLS, _BASELINE_FILLS = 10, 20, 6
_PLC_EVERY_MS = 100
_FILL_MS = 30_000
_GRAMS = 1000  # and counts


class _Plant:
    def __init__(self, control: Config, path: str) -> None:
        site = sites.flat_out(115200, 1)
        config = sites.with_everything(site) | {"scales": site["scales"]} | control
        self.running = running = Running(config, firmware_files(config, PROFILE))
        self.board, (self.module,) = running.board, running.modules.values()
        self.module.set_decimals(3)
        self.module.set_load(0)
        self.relays = [Relay(self.board, f"relay_{number}") for number in (1, 2, 3)]
        self.broker = MqttBroker(self.board)
        running.settle()
        running.run_until(lambda: any(it.endswith("/status") for it, _ in self.broker.messages))
        self.page = OpenPage(self.board, {path: 300, "/api/status": 5000})
        self.hopper = Hopper(now_s=self.board.now_us / 1e6)
        self.replies: list[tuple[float, int]] = []  # the end of each, and its weight
        self.is_fed = self.is_emptied = False  # by a person, where there is no filler
        self._note_replies()

    def _note_replies(self) -> None:
        send = self.running.field.send

        def note(*arguments: Any) -> Frame:
            frame = send(*arguments)
            if not frame.from_board and len(frame.data) > 10:
                self.replies.append((frame.end_us, self.module.held()))
            return frame

        self.running.field.send = note  # type: ignore[method-assign, assignment]

    def sample(self) -> None:
        hopper, (coarse, fine, discharge) = self.hopper, (each.on for each in self.relays)
        hopper.coarse, hopper.fine = coarse and self.is_fed, fine and self.is_fed
        hopper.discharge = discharge or self.is_emptied
        hopper.step()
        self.module.set_load(round(_GRAMS * hopper.shown_kg), stable=hopper.stable)
        self.board.chip.call_at(1000 * self.board.now_us + 1e9 * STEP_S, self.sample)

    def run_until(self, condition: Any) -> None:
        end_us = self.board.now_us + 1000 * _FILL_MS
        while not condition():
            assert self.board.now_us < end_us, self.board.console.text
            self.page.go_on()
            self.running.plc.read(WEIGHTS_AT, 124)
            self.board.run_for(_PLC_EVERY_MS - 25)

    def delay_ms(self, edge_us: float, since_us: float, counts: int) -> float:
        """From the first reply at or past `counts`."""
        passed_us = next(at for at, weight in self.replies if at > since_us and weight >= counts)
        assert passed_us < edge_us, "the wrong reply was timed"
        return (edge_us - passed_us) / 1000


def _ideal_errors_g(fills: range, cut_off_kg: float) -> list[float]:
    """It sees each sample as it is made, and acts at once. Each fill has the same material."""
    hopper, errors_g = Hopper(), []
    for number in range(fills.stop):
        hopper.coarse = hopper.fine = True
        while hopper.shown_kg < _FINE_FROM_KG:
            hopper.step()
        hopper.coarse = False
        for _ in range(round(0.9 / STEP_S)):
            hopper.step()
        while hopper.shown_kg < cut_off_kg:
            hopper.step()
        hopper.fine = False
        for hopper.discharge in (False, True, False):
            for _ in range(round(1.5 / STEP_S)):
                hopper.step()
            if hopper.load_kg and number in fills:
                errors_g.append(_GRAMS * (hopper.load_kg - _TARGET_KG))
    return errors_g


def filler() -> Iterator[Figure]:
    settings = {"id": 1, "scale": 1, "target": _TARGET_KG, "fine_from": _FINE_FROM_KG}
    settings |= {"tolerance": 0.4, "blank_ms": 900, "discharge_ms": 100}
    settings |= {"coarse_relay": 1, "fine_relay": 2, "discharge_relay": 3}
    plant = _Plant({"fillers": [settings]}, "/api/fillers")
    board, (coarse, fine, discharge) = plant.board, plant.relays
    plant.is_fed = True
    plant.sample()
    plant.run_until(lambda: plant.page.answers > 8)
    count = _LEARNING_FILLS + _MEASURED_FILLS
    body = {"count": count}
    assert http_request(board, "POST", "/api/fillers/1/start", body, sites.TOKEN)[0] == 200
    errors_g, delays_ms, cut_offs_kg = [], [], []
    for done in range(count):
        plant.run_until(lambda: discharge.on)
        errors_g.append(_GRAMS * (plant.hopper.load_kg - _TARGET_KG))
        history = http_request(board, "GET", "/api/fillers/1/history")[1]
        plot, opened_us = json.loads(history)["plot"], coarse.edges_us[-2]
        tare = round(_GRAMS * _last_tare_kg(plant, done))
        cut_offs_kg.append(plot["cut_off"])
        coarse_off_us = coarse.edges_us[-1]
        for relay, since_us, kg in (
            (coarse, opened_us, plot["fine_from"]),
            (fine, coarse_off_us + 900_000, plot["cut_off"]),
        ):
            delays_ms.append(
                plant.delay_ms(relay.edges_us[-1], since_us, tare + round(_GRAMS * kg))
            )
        plant.replies.clear()
        plant.run_until(lambda: not discharge.on)

    delays_ms.sort()
    name = "filler, from the reply that passes a cut-off to the relay"
    slow_ms = delays_ms[math.ceil(0.99 * len(delays_ms)) - 1]
    yield Figure(f"{name}: median", statistics.median(delays_ms), "ms")
    yield Figure(f"{name}: 99th percentile", slow_ms, "ms", at_most=5)
    yield Figure(f"{name}: maximum", delays_ms[-1], "ms", at_most=25)
    gaps = (len(fine.edges_us) - 2 * count) // 2
    yield Figure("  feeds interrupted for a flash write or an import", gaps, "", at_most=0)
    learnt_g = errors_g[_LEARNING_FILLS:]
    ideal_g = statistics.stdev(
        _ideal_errors_g(
            range(_LEARNING_FILLS, count), statistics.mean(cut_offs_kg[_LEARNING_FILLS:])
        )
    )
    name = "filler, 25 kg, after ten fills"
    yield Figure(f"{name}: mean error", statistics.mean(learnt_g), "g", -10, 10)
    yield Figure(f"{name}: standard deviation", statistics.stdev(learnt_g), "g")
    yield Figure("  of an ideal controller", ideal_g, "g")
    ratio = statistics.stdev(learnt_g) / ideal_g
    yield Figure("  of that", 100 * ratio, "%", at_most=150, noise=30)
    yield Figure("  the first fill's error", errors_g[0], "g")


def _last_tare_kg(plant: _Plant, done: int) -> float:
    """As the broker hears of it."""

    def fills() -> list[Any]:
        return [payload for topic, payload in plant.broker.messages if topic.endswith("/weighings")]

    plant.run_until(lambda: len(fills()) > done)
    return float(json.loads(fills()[done])["tare"])


def filler_baseline() -> Iterator[Figure]:
    limits = {1: _FINE_FROM_KG, 2: _TARGET_KG}
    setpoints = [
        {"id": at, "scale": 1, "on_at": 1, "off_at": limits[at], "relay": at} for at in limits
    ]
    plant, errors_g = _Plant({"setpoints": setpoints}, "/api/scales"), []
    hopper = plant.hopper
    plant.sample()
    for _ in range(_BASELINE_FILLS):
        plant.run_until(lambda: plant.relays[0].on and hopper.stable)
        plant.is_fed, plant.is_emptied = True, False
        plant.run_until(lambda: not plant.relays[1].on and hopper.stable)
        errors_g.append(_GRAMS * (hopper.load_kg - _TARGET_KG))
        plant.is_fed, plant.is_emptied = False, True
        plant.run_until(lambda: not hopper.load_kg)
        plant.is_emptied = False
    name = "the same with two plain set-points"
    yield Figure(f"{name}: mean error", statistics.mean(errors_g), "g")
    yield Figure(f"{name}: standard deviation", statistics.stdev(errors_g), "g")
