"""Fuzz targets for files and text. Each yields a word for the outcome of every case."""

import json
import os

from mutation import mutate, mutate_json

from weighgate.assembly import assemble
from weighgate.config import ConfigError, load
from weighgate.features.weighings.record import Weighing
from weighgate.features.weighings.recovery import open_log, save_boot
from weighgate.scales import decimal_text
from weighgate.storage import Store
from weighgate_tools.sim.fake_wire import FakeClock, FakeLine

CONFIG = {
    "version": 1,
    "ports": {"rs485_1": {"echo": False}},
    "modules": [
        {"name": "rack", "model": "sj101t", "port": "rs485_1", "status_bits": "table"},
        {"name": "cell", "model": "mavin", "port": "rs485_1", "address": "0x12", "poll_ms": 0},
        {
            "name": "belt", "model": "gm7701", "protocol": "modbus-rtu", "port": "rs485_1",
            "address": 2, "baud": 115200, "format": "8N1", "timeout_ms": 80, "offline_ms": 2000,
        },
        {"name": "hopper", "model": "tr010", "port": "rs485_1", "address": 3},
    ],
    "scales": [
        {"id": 1, "name": "Bin", "module": "rack", "channel": 10, "unit": "kg", "confirm_jump": 9},
        {"id": 2, "name": "Belt", "module": "belt", "unit": "g", "record": {"above": "10.5"}},
        {"id": 3, "name": "Cell", "module": "cell", "deadband": 0.5},
        {"id": 4, "name": "Hopper", "module": "hopper"},
        {"id": 9, "name": "Total", "sum": [1, 2], "unit": "kg"},
    ],
    "modbus": {
        "rtu": {"port": "rs485_2", "address": 1, "baud": 19200, "format": "8E1"},
        "tcp": {"port": 502, "allow_writes": True},
        "word_order": "low-first",
    },
    "http": {"port": 80, "token": "a long secret"},
    "weighings": {"capacity": 5000},
}  # fmt: skip
_NETWORK = {
    "wifi": {"ssid": "plant", "password": "a long password", "hostname": "scales"},
    "time": {"sntp": "127.0.0.1"},
    "mqtt": {"host": "127.0.0.1", "prefix": "weighgate", "interval_ms": 10000},
}


def _crash(engine, error):
    raise error


def configuration(dice, folder):
    """It is refused in words, or a site can run on it."""
    document = dict(CONFIG, **_NETWORK)
    while True:
        try:
            config = load(mutate_json(document, dice))
        except ConfigError as error:
            assert error.problems and all(0 < len(each) < 500 for each in error.problems)
            yield "refused"
            continue
        clock = FakeClock()
        site = assemble(config, lambda name, clock=clock: FakeLine(clock, []), clock, _crash)
        site.pump.start(lambda delay_us: None)
        assert len(list(site.scales)) == len(config["scales"])
        yield "loaded"


def _write(path, data):
    with open(path, "wb") as file:
        file.write(data)


def weighings_log(dice, folder):
    """Whatever befell its files, it gives only records that were written, and takes new ones."""
    store = Store(folder)
    log = open_log(store, 5000)
    save_boot(store, log)
    written = [log.append((1 + n % 3, False, n, 5, 0x0201, n), 0) for n in range(140)]
    files = {}
    for name in ("weighings.json", "weighings/0", "weighings/1", "weighings/latest"):
        with open(store.path(name), "rb") as file:
            files[store.path(name)] = file.read()
    while True:
        path = dice.choice(sorted(files))
        is_state = path.endswith(".json")
        data = files[path]
        _write(path, mutate_json(json.loads(data), dice) if is_state else mutate(data, dice))
        try:
            log = open_log(store, 5000)
        except ValueError as error:
            assert "version" in str(error)
            yield "other version"
        else:
            found = list(log.records(1, log.last))
            assert all(record in written for record in found + list(log.latest.values()))
            record = log.append((2, True, -7, 0, 0x0001, 9), 0)
            assert list(log.records(log.last, log.last)) == [record]
            assert Weighing(record).boot > 1
            yield "whole" if len(found) == len(written) else "records lost"
        for name in os.listdir(store.path("weighings")):
            os.remove(store.path("weighings/" + name))
        for path, data in files.items():
            _write(path, data)


def decimal_numbers(dice, folder):
    while True:
        text = "".join(chr(byte) for byte in mutate(b"-1234.50", dice))
        try:
            counts, decimals = decimal_text.parse(text)
        except ValueError:
            yield "refused"
            continue
        assert abs(float(text) - counts / 10**decimals) <= abs(float(text)) * 1e-12, text
        assert decimal_text.parse(decimal_text.to_text(counts, decimals)) == (counts, decimals)
        yield "parsed"
