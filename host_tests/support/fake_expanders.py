"""Two I/O expanders as registers and pins, and the processor's own pins.

The TCA9554 is from TI's data sheet SCPS233. For the AW9523B, Awinic's data sheet V1.1.1 gives the
state after a reset, and Awinic's own register list the addresses.
"""

import errno


class Chip:
    """`driven` is what the outside puts on a pin. `ever_high` has the pins that it drove high."""

    def __init__(self):
        self.driven = {}
        self.ever_high = set()
        self.failing_writes = 0
        self.garbled_writes = 0
        self.heap_is_full = False
        self.answers = True
        self.is_powered = lambda: True
        self.on_failure = lambda: None
        self.reset()

    def high_pins(self):
        return {pin for pin in range(self.pins) if self.drives(pin) == 1}

    def writeto_mem(self, address, register, data):
        if self.heap_is_full:  # from MicroPython 1.29 it joins the two in a new buffer
            raise MemoryError
        self.writeto(address, bytes((register, *data)))

    def writeto(self, address, pair):
        register, *data = pair
        self._select(address)
        if self.failing_writes:
            self.failing_writes -= 1
            raise OSError(errno.ETIMEDOUT)
        assert register in self.registers, "not a register that can be written"
        (self.registers[register],) = data
        if self.garbled_writes:
            self.garbled_writes -= 1
            self.registers[register] ^= 1
        self.ever_high |= self.high_pins()

    def readfrom_mem_into(self, address, register, buffer):
        self._select(address)
        assert len(buffer) == 1
        buffer[0] = self.registers[register] if register in self.registers else self.port(register)

    def _select(self, address):
        if address != self.address or not self.answers or not self.is_powered():
            self.on_failure()
            raise OSError(errno.ENODEV)

    def _levels(self, first_pin):
        """An input register shows the pins themselves, outputs too."""
        levels = [
            (self.drives(pin), self.driven.get(pin, 0)) for pin in range(first_pin, self.pins)
        ]
        return sum((its if own is None else own) << at for at, (own, its) in enumerate(levels[:8]))


class Tca9554(Chip):
    address, pins = 0x20, 8
    OUTPUT, POLARITY, CONFIGURATION = 1, 2, 3

    def reset(self):
        self.registers = {self.OUTPUT: 0xFF, self.POLARITY: 0, self.CONFIGURATION: 0xFF}

    def drives(self, pin):
        is_input = self.registers[self.CONFIGURATION] >> pin & 1
        return None if is_input else self.registers[self.OUTPUT] >> pin & 1

    def port(self, register):
        assert register == 0
        return self._levels(0) ^ self.registers[self.POLARITY] & self.registers[self.CONFIGURATION]


class Aw9523(Chip):
    """A reset makes every pin an output, at a level that the address pins choose.

    This one takes the worst: ones in port 0, which do no harm only while it is open-drain.
    """

    address, pins = 0x59, 16
    OUTPUT, CONFIG, INTERRUPTS, CONTROL, MODE = 0x02, 0x04, 0x06, 0x11, 0x12
    PUSH_PULL = 0x10

    def reset(self):
        self.registers = {self.CONTROL: 0, self.OUTPUT: 0xFF, self.OUTPUT + 1: 0}
        for first, value in ((self.CONFIG, 0), (self.INTERRUPTS, 0), (self.MODE, 0xFF)):
            self.registers |= {first: value, first + 1: value}

    def drives(self, pin):
        def bit(first):
            return self.registers[first + pin // 8] >> pin % 8 & 1

        is_open_drain = pin < 8 and not self.registers[self.CONTROL] & self.PUSH_PULL
        if bit(self.CONFIG) or not bit(self.MODE) or is_open_drain and bit(self.OUTPUT):
            return None
        return bit(self.OUTPUT)

    def port(self, register):
        assert register in (0, 1)
        return self._levels(8 * register)


class Gpio:
    """`Pin` stands in for machine.Pin. A reset of the processor makes every pin an input."""

    def __init__(gpio):
        gpio.driven, gpio.outputs, gpio.ever_high = {}, {}, set()

        class Pin(int):
            IN, OUT, PULL_DOWN, PULL_UP = 1, 3, 1, 2

            def __new__(cls, number, mode=None, pull=None, value=None):
                pin = super().__new__(cls, number)
                pin.pull = pull
                if mode == cls.OUT:
                    gpio.outputs[number] = 0
                    pin.value(value)
                return pin

            def value(self, level=None):
                if level is None:
                    return gpio.driven.get(self, int(self.pull == self.PULL_UP))
                assert self in gpio.outputs, "not an output"
                gpio.outputs[int(self)] = int(level)
                gpio.ever_high |= gpio.high_pins()

        gpio.Pin = Pin

    def reset(self):
        self.outputs.clear()

    def high_pins(self):
        return {pin for pin, level in self.outputs.items() if level}
