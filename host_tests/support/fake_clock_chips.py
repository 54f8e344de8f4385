"""Two battery clocks on an I2C bus, as registers: NXP's PCF85063A and Epson's RX8130CE."""

import errno
from datetime import datetime, timedelta


def bcd(number):
    return number // 10 << 4 | number % 10


class ClockChip:
    """The time runs unless the chip's STOP bit is set. `places` are those of SS MM HH DD MM YY."""

    def __init__(self):
        self.answers = True
        self.heap_is_full = False
        self.transfers_left = -1
        self.lose_battery()

    def time(self):
        second, minute, hour, day, month, year = (
            10 * (self.registers[at] >> 4) + (self.registers[at] & 15) for at in self.places
        )
        return datetime(2000 + year, month, day, hour, minute, second)

    def put(self, time):
        fields = (time.second, time.minute, time.hour, time.day, time.month, time.year - 2000)
        for at, number in zip(self.places, fields):
            self.registers[at] = bcd(number)

    def power_off_for(self, seconds):
        if not self.has_backup():
            self.lose_battery()
        elif self.runs():
            self.put(self.time() + timedelta(seconds=seconds))

    def readfrom_mem(self, address, register, count):
        self._select(address)
        return bytes(self.registers[register : register + count])

    def writeto_mem(self, address, register, data):
        if self.heap_is_full:  # from MicroPython 1.29 it allocates
            raise MemoryError
        self._select(address)
        self.registers[register : register + len(data)] = data

    def _select(self, address):
        if address != self.address or not self.answers or self.transfers_left == 0:
            raise OSError(errno.ENODEV)
        self.transfers_left -= 1


class Pcf85063(ClockChip):
    address, places, ram = 0x51, (4, 5, 6, 7, 9, 10), 3

    def lose_battery(self):
        self.registers = bytearray(0x12)
        self.registers[4:11] = bytes((0x80, 0, 0, 1, 6, 1, 0))  # OS set; Saturday 1 January 2000

    def dip(self):
        self.registers[4] |= 0x80

    def has_backup(self):
        return not self.registers[4] & 0x80

    def runs(self):
        return not self.registers[0] & 0x20

    def weekday(self):
        return self.registers[8]


class Rx8130(ClockChip):
    address, places, ram = 0x32, (0x10, 0x11, 0x12, 0x14, 0x15, 0x16), 0x20

    def lose_battery(self):
        self.registers = bytearray(b"\x5a" * 0x24)  # most are undefined
        self.registers[0x1D:0x20] = bytes((0x02, 0, 0))

    def dip(self):
        self.registers[0x1D] |= 0x02

    def has_backup(self):
        return self.registers[0x1F] & 0x10  # INIEN: without it, the chip never switches over

    def runs(self):
        return not self.registers[0x1E] & 0x40

    def weekday(self):
        return (1, 2, 4, 8, 16, 32, 64).index(self.registers[0x13])
