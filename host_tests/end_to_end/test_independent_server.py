"""Our master on unix MicroPython reads a pymodbus serial server that is laid out as a module."""

import asyncio
import struct
import threading
from contextlib import contextmanager
from decimal import Decimal

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from support.firmware import Firmware
from support.world import scale
from weighgate_tools.null_modem import NullModem


@contextmanager
def pymodbus_module(device, framer, registers):
    async def serve():
        data = SimData(0, values=registers, datatype=DataType.REGISTERS)
        server = ModbusSerialServer(
            SimDevice(1, [data]), framer=framer, port=device, baudrate=38400
        )
        await server.serve_forever(background=True)
        await asyncio.to_thread(done.wait)
        await server.shutdown()

    done = threading.Event()
    thread = threading.Thread(target=asyncio.run, args=(serve(),))
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def words(layout, *values):
    packed = struct.pack(">" + layout, *values)
    return list(struct.unpack(f">{len(packed) // 2}H", packed))


def served(tmp_path, model, protocol, registers, channels=1):
    framer = FramerType.ASCII if protocol == "modbus-ascii" else FramerType.RTU
    with NullModem() as cable, pymodbus_module(cable.paths[0], framer, registers):
        entry = {
            "name": "m",
            "model": model,
            "protocol": protocol,
            "port": cable.paths[1],
            "address": 1,
        }
        scales = [scale(channel, "m", channel=channel) for channel in range(1, channels + 1)]
        with Firmware(tmp_path, {"modules": [entry], "scales": scales}) as firmware:
            return [(each["net"], each["stable"]) for each in firmware.wait_until_valid()]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("counts, status", [(16777217, 0x01), (-1234, 0x09)])
def test_gm7701(tmp_path, protocol, counts, status):
    registers = words("iI4s", counts, status, b"\x7fREV") + [0] * 101 + [3]
    registers += [0] * 310  # pymodbus serves the coils from the same block
    assert served(tmp_path, "gm7701", protocol, registers) == [(Decimal(counts) / 1000, True)]


def test_sj101t(tmp_path):
    counts = [16777217, -2, 3, -40, 500, -6000, 70000, -800000, 9000000, -16777217]
    status = [0x8082] + [0x8282] * 3 + [0x8280]  # channels 2 and 9 move
    registers = words("10i", *counts) + status + [0x0123, 0x3210, 0x1200]
    decimals = [0, 1, 2, 3, 3, 2, 1, 0, 1, 2]
    assert served(tmp_path, "sj101t", "modbus-rtu", registers, 10) == [
        (Decimal(counts[index]).scaleb(-decimals[index]), index not in (1, 8))
        for index in range(10)
    ]


def test_tr010(tmp_path):
    registers = words("iiiHH", 100, 350, -250, 0x0206, 0)
    assert served(tmp_path, "tr010", "modbus-rtu", registers) == [(Decimal("-2.5"), True)]
