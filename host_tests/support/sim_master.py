"""A bare master for testing the simulators themselves, with nothing of the firmware in it."""

import struct

from weighgate_tools.sim import modbus
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1
from weighgate_tools.sim.mavin import ascii as mavin_ascii


class ModbusException(Exception):
    def __init__(self, code):
        super().__init__(f"exception {code:02d}")


class Master:
    def __init__(self, module):
        self.module = module
        self.now_us = 0

    def wait(self, seconds):
        self.now_us += int(seconds * 1e6)

    def power_cycle(self, then_wait=0):
        self.module.power_off()
        self.module.power_on(self.now_us)
        self.wait(then_wait)

    def send(self, frame, baud=None, format=None):
        """Each request comes 150 ms after the last."""
        self.wait(0.15)
        reply = self.module.hear(frame, baud, format, self.now_us)
        return reply and reply[1]

    def send_hex(self, text):
        reply = self.send(bytes.fromhex(text))
        return reply and reply.hex(" ").upper()

    def pdu(self, request, address=None):
        address = self.module.address if address is None else address
        reply = self.send(modbus.rtu_frame(bytes([address]) + request))
        if reply is None:
            return None
        assert modbus.is_rtu_frame(reply) and reply[0] == address
        if reply[1] & 0x80:
            raise ModbusException(reply[-3])
        return reply[2:-2]

    def read(self, start, count=1, function=3):
        data = self.pdu(struct.pack(">BHH", function, start, count))
        return data and list(struct.unpack(f">{count}H", data[1:]))

    def read_long(self, start, function=3):
        return modbus.signed(*self.read(start, 2, function))

    def read_bits(self, start, count, function=1):
        data = self.pdu(struct.pack(">BHH", function, start, count))
        return [data[1 + bit // 8] >> bit % 8 & 1 for bit in range(count)]

    def write_one(self, register, value, address=None):
        return self.pdu(struct.pack(">BHH", 6, register, value), address)

    def write(self, start, *values):
        count = len(values)
        return self.pdu(struct.pack(f">BHHB{count}H", 16, start, count, 2 * count, *values))

    def write_long(self, start, value):
        return self.write(start, *modbus.words(value))

    def write_coil(self, coil, on=True):
        return self.pdu(struct.pack(">BHH", 5, coil, 0xFF00 if on else 0))

    def sp1(self, text):
        """`text` is channel, operation, code and data; the result is what follows the code."""
        reply = self.send(gm7701_sp1.frame(f"{self.module.address:02d}{text}".encode()))
        return reply and reply[7:-4].decode()

    def mavin(self, command, parameter=b"?", address=None):
        """A number as `parameter` goes out as five digits."""
        if isinstance(parameter, int):
            parameter = bytes(0x30 + int(digit, 16) for digit in f"{parameter:05x}"[::-1])
        head = bytes([address or self.module.address & 0x7F, ord(command)])
        reply = self.send(mavin_ascii.frame(head + parameter))
        return reply and reply[2:-2]
