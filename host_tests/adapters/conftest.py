"""A fake ESP32 on a fake clock, with the habits of the real port in each release.

An idle interpreter wakes on the 10 ms tick, or at once for a hardware timer. Timer callbacks are
soft: they wait for whatever the interpreter is doing. Every call into the port takes time.
Written from ports/esp32 of MicroPython: machine_timer.c, machine_uart.c, uart.c and mphalport.c.
"""

import importlib
import sys
from types import SimpleNamespace

import pytest

from weighgate.compat import TICKS_MASK
from weighgate.wire.settings import LineSettings
from weighgate_tools import profiles

TICK_US = 10_000
CALL_US = 15
DRIVER_START_US = 40  # from write() until the first start bit; txdone() is true meanwhile
CONSOLE_FIFO_BYTES = 128
CONSOLE_BYTE_US = 87  # at 115200 baud
S3_PIN_SIGNALS = 0x60004554
RESET_STATES = (0x3FF48034, 0x60008038)  # a classic ESP32's register, and an S3's
# What MicroPython says, and the chip. ESP-IDF's handlers end a brown-out and a panic by software.
RESETS = {
    "power-on": (1, 1),
    "brown-out": (1, 12),
    "deep brown-out": (1, 15),
    "panic": (2, 12),
    "machine.reset": (2, 12),
    "watchdog": (3, 12),
}
LED_ORDERS = {4: ("green", "red", "blue"), 38: ("red", "green", "blue")}  # LILYGO's, Waveshare's
ADAPTERS = ("chip", "esp32", "esp32_timer", "esp32_enable", "esp32_s3_enable")


class FakeEsp32:
    def __init__(self, release):
        self.release = release  # 28 for MicroPython 1.28
        self.now_us = TICKS_MASK - 5000  # the ticks wrap early in every test
        self.levels = {}
        self.edges = []  # (time_us, pin, level)
        self.timers = {}
        self.uarts = {}
        self.pixels = []
        self.registers = {}
        self.reset("power-on")
        self.implementation = SimpleNamespace(_machine="Generic ESP32 module with ESP32")
        self.console_pins = {43, 44}  # an S3's UART 0 has them until they are set up as pins
        self.pulled_down = set()
        self.pulled_up = set()
        self.group_counts = [1, 1]  # ESP-IDF's users of each timer group: a watchdog in each
        self.watchdog_runs = True
        self.clock_runs = True
        self.printed = b""
        self.console_empty_us = 0
        self.lateness_us = []  # of each timer callback
        self.in_callback = False

    def reset(self, why):
        self.cause, own_reason = RESETS[why]
        self.registers.update(dict.fromkeys(RESET_STATES, 0x3000 | own_reason << 6 | own_reason))
        if why == "power-on":
            self.rtc_memory = b""

    def memory(self, content=None):
        """Of `machine.RTC`."""
        if content is None:
            return self.rtc_memory
        self.rtc_memory = content

    def use_group(self, group):
        if self.group_counts[group] == 0:
            for timer in self.timers.values():
                if timer.id // 2 == group:
                    timer.due_us = None
            if group == 0:  # the task watchdog, and a classic ESP32's clock
                self.watchdog_runs = self.clock_runs = False
        self.group_counts[group] = (self.group_counts[group] + 1) % 256

    def write(self, text):
        """`sys.stdout`. While the FIFO is full it sleeps, and runs no callback."""
        data = text.encode() if isinstance(text, str) else bytes(text)
        self.printed += data
        for _ in data.replace(b"\n", b"\r\n"):
            if self.console_empty_us - self.now_us > (CONSOLE_FIFO_BYTES - 1) * CONSOLE_BYTE_US:
                self.sleep_ms(1)
            self.console_empty_us = max(self.console_empty_us, self.now_us) + CONSOLE_BYTE_US
        return len(data)

    def sleep_us(self, duration_us):
        (self.spend if self.in_callback else self.idle)(duration_us)

    def spend(self, duration_us=CALL_US):
        self.now_us += duration_us

    def ticks_us(self):
        self.spend(5)
        assert self.clock_runs, "the clock has stopped"
        return self.now_us & TICKS_MASK

    def ticks_ms(self):
        return self.now_us // 1000 & TICKS_MASK

    def sleep_ms(self, _):
        self.now_us += TICK_US - self.now_us % TICK_US

    def idle(self, duration_us):
        """Let the timers' callbacks run; return for how long each held the interpreter."""
        end_us, held_us = self.now_us + duration_us, []
        while due := [t for t in self.timers.values() if t.due_us and t.due_us <= end_us]:
            timer = min(due, key=lambda timer: timer.due_us)
            self.now_us = began_us = max(self.now_us, timer.due_us) + CALL_US
            self.lateness_us.append(began_us - timer.due_us)
            timer.due_us, self.in_callback = None, True
            timer.callback(timer)
            self.in_callback = False
            held_us.append(self.now_us - began_us)
        self.now_us = max(self.now_us, end_us)
        return held_us


class FakePin:
    IN, OUT, PULL_UP, PULL_DOWN = 1, 3, 2, 1

    def __init__(self, chip, id, *arguments, **options):
        self.chip, self.id = chip, id
        self.init(*arguments, **options)

    def init(self, mode=None, pull=None, value=None):
        if mode is not None:
            self.chip.console_pins.discard(self.id)
        if pull == self.PULL_DOWN:
            self.chip.pulled_down.add(self.id)
        if pull == self.PULL_UP:
            self.chip.pulled_up.add(self.id)
        if mode == self.OUT:
            self.chip.registers.pop(S3_PIN_SIGNALS + 4 * self.id, None)
        if value is not None:
            self._set(value)

    def _set(self, level):
        self.chip.spend(5)
        self.chip.levels[self.id] = int(level)
        self.chip.edges.append((self.chip.now_us, self.id, int(level)))

    def on(self):
        self._set(1)

    def off(self):
        self._set(0)

    def value(self):
        return self.chip.levels.get(self.id, int(self.id in self.chip.pulled_up))


class FakeTimer:
    def __init__(self, chip, id):
        if id not in range(4):
            raise ValueError(f"timer {id} does not exist")
        self.chip, self.id, self.due_us = chip, id, None

    def init(self, *, mode, period, tick_hz=1000, callback):
        assert mode == 0 and period > 0  # 1.29 refuses a period of 0
        self.chip.spend(4 * CALL_US)
        if 26 <= self.chip.release <= 28:
            self.chip.use_group(self.id % 2)  # the timer's index, mistaken for its group
        self.due_us, self.callback = self.chip.now_us + period * 1_000_000 // tick_hz, callback

    def deinit(self):
        self.due_us = None


class FakeUart:
    def __init__(self, chip, id, *, tx, rx, txbuf=256, rxbuf=256, timeout=1, timeout_char=1):
        self.chip, self.pins, self.txbuf = chip, (tx.id, rx.id), txbuf
        self.waits = timeout or timeout_char
        self.settings = LineSettings(115200, "8N1")
        self.modules = []
        self.sent = []  # (start_us, end_us, data)
        self.arriving = []  # (time_us, byte)
        chip.uarts[id] = self
        if chip.release == 25 and (id, rx.id) != (1, 18):  # an S3's direct pin never was
            chip.pulled_up.add(rx.id)

    def init(self, baud, bits, parity, stop):
        self.flush()
        if self.chip.release > 25:
            self.arriving = [each for each in self.arriving if each[0] > self.chip.now_us]
        self.settings = LineSettings(baud, f"{bits}{'N' if parity is None else 'EO'[parity]}{stop}")

    def write(self, buffer, count):
        self.chip.spend()
        settings, data = self.settings, bytes(buffer[:count])
        start_us = self.chip.now_us + DRIVER_START_US
        end_us = start_us + settings.chars_us(count)
        self.sent.append((start_us, end_us, data))
        for module in self.modules:
            delay_us, reply = module.hear(data, settings.baud, settings.format, end_us) or (0, b"")
            for index, byte in enumerate(reply):
                self.arriving.append((end_us + delay_us + settings.chars_us(index + 1), byte))
        if count >= self.txbuf:
            self.flush()

    def txdone(self):
        self.chip.spend()
        return not (self.sent and self.sent[-1][0] <= self.chip.now_us < self.sent[-1][1])

    def flush(self):
        self.chip.now_us = max([self.chip.now_us, *(end_us for _, end_us, _ in self.sent[-1:])])

    def any(self):
        self.chip.spend()
        # With a character time-out, the driver hands bytes over only after the line falls quiet.
        if self.waits and self.arriving and self.chip.now_us < self.arriving[-1][0] + 1000:
            return 0
        return sum(time_us <= self.chip.now_us for time_us, _ in self.arriving)

    def readinto(self, buffer, count):
        assert 0 < count <= self.any()
        buffer[:count] = bytes(byte for _, byte in self.arriving[:count])
        del self.arriving[:count]
        return count


@pytest.fixture
def esp32(request, monkeypatch):
    """The chip; `esp32.platform(name)` starts the real adapter on it with that board profile."""
    chip = FakeEsp32(getattr(request, "param", 28))

    def pin(*arguments, **options):
        return FakePin(chip, *arguments, **options)

    def neopixel(pin, count):
        def write():
            lit = [colour for colour, level in zip(LED_ORDERS[pin.id], sent) if level]
            chip.pixels.append((pin.id, lit))

        sent = bytearray(3 * count)
        return SimpleNamespace(buf=sent, write=write)

    pin.IN, pin.OUT, pin.PULL_UP = FakePin.IN, FakePin.OUT, FakePin.PULL_UP
    pin.PULL_DOWN = FakePin.PULL_DOWN
    machine = SimpleNamespace(
        RTC=lambda: chip,
        WDT=lambda timeout: SimpleNamespace(feed=lambda: None),
        Pin=pin,
        Timer=lambda id: chip.timers.setdefault(id, FakeTimer(chip, id)),
        mem32=chip.registers,
        UART=lambda id, **options: FakeUart(chip, id, **options),
        reset_cause=lambda: chip.cause,
        PWRON_RESET=1,
        HARD_RESET=2,
        WDT_RESET=3,
    )
    monkeypatch.setitem(sys.modules, "machine", machine)
    monkeypatch.setitem(sys.modules, "neopixel", SimpleNamespace(NeoPixel=neopixel))
    monkeypatch.setitem(sys.modules, "micropython", SimpleNamespace(stack_use=lambda: 3000))
    clock = SimpleNamespace(
        ticks_us=chip.ticks_us,
        ticks_ms=chip.ticks_ms,
        sleep_us=chip.sleep_us,
        sleep_ms=chip.sleep_ms,
    )
    modules = {name: importlib.import_module(f"weighgate_fw.adapters.{name}") for name in ADAPTERS}
    monkeypatch.delitem(sys.modules, "micropython")  # or the library would look for viper in it
    for module in modules.values():
        for name, fake in (("machine", machine), ("time", clock), ("_time", clock)):
            monkeypatch.setattr(module, name, fake, raising=False)
    monkeypatch.setattr(modules["esp32_timer"], "_callers", [])
    system = SimpleNamespace(stdout=chip, implementation=chip.implementation)
    monkeypatch.setattr(modules["esp32"], "sys", system)
    chip.platform = lambda name, **changes: modules["esp32"].Esp32Platform(
        profiles.load(name) | changes
    )
    return chip
