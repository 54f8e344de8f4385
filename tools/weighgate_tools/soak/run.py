"""One soak, on either interpreter: `-m weighgate_tools.soak.run TRANSACTIONS SEED`."""

import gc
import sys

from weighgate_tools.soak import faults, layout
from weighgate_tools.soak.attendant import Attendant
from weighgate_tools.soak.checker import Checker, Violation
from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.fake_site import FakeSite
from weighgate_tools.soak.outputs import Outputs
from weighgate_tools.soak.platforms import Calibrator
from weighgate_tools.soak.scanner import Scanner
from weighgate_tools.soak.station import Station
from weighgate_tools.soak.trouble import Trouble

# Both tick counters wrap half a minute in; that of microseconds again every 18 minutes.
_START_US = (1 << 30) * 1000 - 30_000_000
_ROUNDS = 10
_WARM_UP_ROUNDS = 2
_HEAP_SLACK_BYTES = 4096  # from one calm moment to another, the heap varies by up to half this


class Soak:
    def __init__(self, seed: int) -> None:
        dice = Dice(seed)
        self.fake = fake = FakeSite(layout.with_instruments(), _START_US)
        entries = fake.config["modules"]
        names = [entry["name"] for entry in entries]
        stations = {name: Station(name, fake.simulators[name], dice) for name in names}
        self.checker = Checker(fake, stations)
        self.calibrator = Calibrator(fake, self.checker, Dice(seed + 1))
        self.attendant = Attendant(fake, stations)
        self.outputs = Outputs(fake)
        self.troubles = []
        for port in sorted(fake.lines):
            on_port = [stations[entry["name"]] for entry in entries if entry["port"] == port]
            kinds = faults.STREAM_KINDS if port.startswith("stream") else faults.KINDS
            scanner = None if port.startswith("stream") else Scanner(fake.site.port(port))
            line = fake.lines[port]
            self.troubles.append(Trouble(line, on_port, self.checker, dice, kinds, scanner))
        self._lines = list(fake.lines.values())

    def transactions(self) -> int:
        return sum([line.writes for line in self._lines])

    def run_to(self, transactions: int) -> None:
        """Ends at a calm moment, with every module back."""
        while self.transactions() < transactions:
            for _ in range(100):
                self._step()
        for trouble in self.troubles:
            trouble.resting = True
        while not all(trouble.calm() for trouble in self.troubles):
            self._step()
        for trouble in self.troubles:
            trouble.resting = False
        self._check_manners()

    def _step(self) -> None:
        self.fake.step()
        self.checker.look()
        self.outputs.look()
        self.calibrator.go_on()
        self.attendant.go_on()
        for trouble in self.troubles:
            trouble.go_on()

    def _check_manners(self) -> None:
        for party in self._lines + list(self.fake.simulators.values()):
            if party.breaches:
                raise Violation("a gap or rate limit was not kept: %s" % party.last_breach)

    def seconds(self) -> int:
        return (self.fake.clock.now_us - _START_US) // 1_000_000

    def report(self) -> None:
        troubles = self.troubles
        print("%d transactions in %d s of wire time" % (self.transactions(), self.seconds()))
        for name in sorted(troubles[0].counts):
            print("%6d x %s" % (sum(trouble.counts[name] for trouble in troubles), name))
        print("weights checked: %d; none wrong or stale" % self.checker.weights_checked)
        print("no module lost its weight to a scan, or to a neighbour that kept out of its turns")
        counts = (self.checker.platform_weights_checked, self.calibrator.calibrations)
        print("weights of platforms checked: %d, under %d calibrations" % counts)
        print("oldest weight served as valid: %d ms" % (self.checker.oldest_us // 1000))
        counts = (self.outputs.switchings, self.outputs.dropouts)
        print("relays switched: %d, %d for a lost weight; none on without one" % counts)
        slowest_us = max(trouble.slowest_return_us for trouble in troubles)
        print("slowest return after a fault: %d ms" % (slowest_us // 1000))
        withheld = sum(trouble.withheld for trouble in troubles)
        print("damaged frames withheld because their checksum fitted: %d" % withheld)


def _heap_in_use() -> int:
    """0 on CPython."""
    gc.collect()
    return getattr(gc, "mem_alloc", int)()


def run(transactions: int, seed: int) -> bool:
    """Prints a report, and says whether every promise held."""
    soak = Soak(seed)
    heap = [0] * _ROUNDS
    try:
        for index in range(_ROUNDS):
            soak.run_to(transactions * (index + 1) // _ROUNDS)
            heap[index] = _heap_in_use()
            print("... %d" % soak.transactions(), "(heap %d)" % heap[index] if heap[index] else "")
        growth = heap[-1] - heap[_WARM_UP_ROUNDS - 1]
        if growth > _HEAP_SLACK_BYTES:
            raise Violation("the heap grew by %d bytes: %s" % (growth, heap))
    except Violation as violation:
        print("FAILED after %d transactions, seed %d: %s" % (soak.transactions(), seed, violation))
        for trouble in soak.troubles:
            print("  last faults: %s" % trouble.last_episode)
        return False
    soak.report()
    print("heap growth: %s" % ("%d bytes" % growth if heap[-1] else "not measured on CPython"))
    return True


if __name__ == "__main__":
    sys.exit(0 if run(int(sys.argv[1]), int(sys.argv[2])) else 1)
