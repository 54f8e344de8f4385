"""A site with a simulator for each module, on a fake clock and without asyncio."""

import json

from weighgate.assembly import assemble
from weighgate.config import load
from weighgate_tools import sim
from weighgate_tools.sim.fake_wire import FakeClock, FakeLine


def _crash(engine: str, error: Exception) -> None:
    raise error


class FakeSite:
    def __init__(self, document: dict, start_us: int = 0, idle_interrupt: bool = False) -> None:
        self.config = config = load(json.dumps(document).encode())
        self.clock = FakeClock(start_us)
        self.lines = {
            name: FakeLine(self.clock, [], port["echo"]) for name, port in config["ports"].items()
        }
        for line in self.lines.values():
            line.has_idle_interrupt = idle_interrupt
        self.simulators = {}
        for entry in config["modules"]:
            settings: list = [
                entry[key] for key in ("model", "protocol", "address", "baud", "format")
            ]
            simulator = self.simulators[entry["name"]] = sim.create(*settings)
            self.lines[entry["port"]].modules.append(simulator)
        self.site = assemble(config, lambda name: self.lines[name], self.clock, _crash)
        self._notifying = [line for line in self.lines.values() if line.on_idle]
        self._due_us = start_us
        self._started = False

    def step(self, latest_us: int = 0) -> None:
        """Move the clock on to the next timer or interrupt, and run it; or stop at `latest_us`."""
        if not self._started:  # not before now, so that the caller can set the scene
            self._started = True
            self.site.pump.start(self._arm)
            return
        idles = [(line.idle_due_us(), line) for line in self._notifying]
        due_us = min([self._due_us] + [idle_us for idle_us, _ in idles if idle_us])
        self.clock.now_us = max(min(due_us, latest_us or due_us), self.clock.now_us)
        if self.clock.now_us >= self._due_us:
            self.site.pump.run()
        # Also an interrupt that came while the pump was spinning.
        for idle_us, line in idles:
            if idle_us and idle_us <= self.clock.now_us and line.on_idle:
                line.on_idle(line)

    def run_for(self, time_us: int) -> None:
        until_us = self.clock.now_us + time_us
        while self.clock.now_us < until_us:
            self.step(until_us)

    def _arm(self, delay_us: int) -> None:
        self._due_us = self.clock.now_us + delay_us
