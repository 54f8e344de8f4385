"""One scale on a field port that a test can listen to and interfere with."""

from weighgate_tools import sim
from weighgate_tools.sim import timing


def weight_in(registers):
    """(counts, decimals) from a scale's four registers, or None if they are not valid."""
    high, low, status, form = registers
    return (sim.modbus.signed(high, low), form & 0xFF) if status & 1 else None


class Wiretap:
    """`served` lists each weight that the registers held, with None for "not valid"."""

    def __init__(self, world, load):
        self.world = world
        self.line = world.line
        self.simulator = world.sims["m"]
        self.simulator.set_load(load)
        self.module = world.site.modules[0]
        self.served = []
        self.line.transcript = []
        run_pump = world.platform.on_timer

        def run_and_look(timer):
            run_pump(timer)
            if self.served[-1:] != [self.weight()]:
                self.served.append(self.weight())

        world.platform.on_timer = run_and_look

    def weight(self):
        weight = weight_in(self.world.registers(100, 4))
        return weight and (weight[0] / 10 ** weight[1] if weight[1] else weight[0])

    def wait_for(self, weight, within_ms=6000):
        self.world.run_until(lambda: self.weight() == weight, within_ms)

    def start(self):
        """Run until the load is served, and forget what came before."""
        self.wait_for(self.simulator.held())
        self.served[:] = [self.weight()]
        self.line.transcript.clear()
        return self

    def health(self):
        return self.world.get("/api/modules")["modules"][0]

    def wire_us(self, count):
        return timing.wire_us(count, self.simulator.baud, timing.char_bits(self.simulator.format))

    def on_next_poll(self, load, change):
        """The next poll finds `load`; `change(delay_us, reply)` lists what goes on the wire."""
        poll = self.module.driver.poll.frame
        usual_load = self.simulator.held()

        def tamper(request, replies):
            if request != poll:
                return replies
            self.line.tamper = None
            self.simulator.set_load(usual_load)
            return change(*replies[0])

        self.simulator.set_load(load)
        self.line.tamper = tamper
        self.world.run_until(lambda: self.line.tamper is not tamper)

    def transcript(self):
        """In the order of time: "> " before what we sent, "< " before what came."""
        arrows = {"out": "> ", "in": "< "}
        entries = sorted(self.line.transcript)
        return [arrows[direction] + data.hex(" ").upper() for _, direction, data in entries]
