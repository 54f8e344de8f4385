"""What a user does with a gateway, and what it then answers. It runs on the release and on today's.

So it uses only released names.
"""

import json
import shutil
import struct
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

from prometheus_client.parser import text_string_to_metric_families

from support.fake_broker import Broker
from support.world import FIELD, PLC, World, module, scale
from weighgate import config
from weighgate_fw import mqtt_link, remote
from weighgate_fw.adapters.host import HostPlatform
from weighgate_tools.deploy import board_secrets
from weighgate_tools.sim import VARIANTS

TOKEN = "aaaa-aaaa-aaaa-aaaa-aaaa"
RECORDS, CAPACITY, UNSENT = 270, 20, 5  # the log's first file is gone, and its third begun
SITE = {
    "version": 1,
    "modules": [
        module("rack", "sj101t", poll_ms=200),
        module("belt", "gm7701", protocol="modbus-rtu", address=4),
        module("cell", "tr010", address=5, pending={"address": 6}),
    ],
    "scales": [
        scale(1, "rack", name='料仓 "1"', record={}, deadband="0.5"),
        scale(2, "rack", channel=2, unit="t", record={"above": 900, "empty_below": 1}),
        scale(3, "belt"),
        scale(4, "cell", confirm_jump=5000),
        {"id": 9, "name": "Both", "sum": [1, 2], "unit": "kg", "record": {}},
    ],
    "modbus": {"rtu": {"port": PLC}, "word_order": "low-first"},
    "http": {"port": 80},
    "weighings": {"capacity": CAPACITY},
    "mqtt": {"host": "127.0.0.1", "username": "scales", "password": "the broker's"},
    "metrics": {},
}
# The keys that SITE leaves out. This one is only loaded.
OTHER_KEYS = {
    "ports": {FIELD: {"echo": True}},
    "modules": [
        module("a", "sj101t", status_bits="table", timeout_ms=80, offline_ms=900),
        module("b", "DL101", port="rs485_3", stream=True, baud=9600, format="8n1"),
    ],
    "modbus": {"tcp": {"bind": "localhost", "allow_writes": True}, "invalid": "last"},
    "http": {"bind": "127.0.0.1", "token": "a long secret"},
    "wifi": {"ssid": "hall", "password": "the network's", "hostname": "scales", "country": "de"}
    | {"ip": "192.0.2.9", "netmask": "255.255.255.0", "gateway": "192.0.2.1", "dns": "192.0.2.1"},
    "time": {"sntp": "time.test", "port": 1123},
    "mqtt": {"host": "broker.test", "client_id": "hall", "prefix": "plant", "interval_ms": 500}
    | {"discovery": False, "discovery_prefix": "ha"},
}
_ASKED = (
    "scales modules weighings weighings/totals weighings/scales config scales/3/calibration "
    "modules/cell/line"
)
# Prose, and what depends on the moment of asking. They must be there, but may say anything.
_FREE = {"age_ms", "reason", "message", "hint", "sw_version", "samples", "polls_per_s", "expires_s"}
_STATUS_BITS = 0xFF  # the release's; the others count samples, or were spare


@contextmanager
def gateway(folder, site=SITE):
    folder.mkdir()
    broker = Broker()
    with (
        patch.object(mqtt_link, "socket", SimpleNamespace(socket=broker.socket)),
        patch.object(remote, "is_ready", broker.is_ready),
        patch("os.fsync"),
        World(folder, site) as world,
    ):
        world.sims["rack"].set_decimals(1)
        for name, channel, counts in (("rack", 1, 1234), ("rack", 2, 2), ("belt", 1, 1230)):
            world.sims[name].set_load(counts, channel)
        yield world, broker


def ask(world, method, path, body=None, token=TOKEN):
    reply = world.request(method, path, body, token)
    assert reply.status == 200, f"{method} {path}: {reply.body}"
    return json.loads(reply.body) if reply.json else reply.body.decode()


def _plc_command(world, sequence, command, scale_id, argument):
    world.plc(struct.pack(">BHHB5H", 16, 700, 5, 10, sequence, command, scale_id, argument, 0))
    world.run(ms=1500)


def use_a_gateway(folder, kept):
    """Leaves in `kept` what is on the flash when the power fails, in the midst of a calibration."""
    with gateway(folder) as (world, broker):
        board = SimpleNamespace(
            read=lambda path: None,
            call=lambda *arguments: ["data"],
            put=lambda path, content: (folder / path[1:]).write_bytes(content),
        )
        with patch("secrets.choice", lambda letters: letters[0]):
            board_secrets.ensure(board, False)
        with patch("os.urandom", bytes):
            HostPlatform(str(folder / "data")).unique_id()
        world.reboot()
        ask(world, "PUT", "/api/config", SITE)
        world.reboot()
        world.run_until_online()
        ask(world, "POST", "/api/scales/9/record")
        ask(world, "POST", "/api/time", {"unix_s": 1772352902})
        ask(world, "POST", "/api/scales/9/preset-tare", {"tare": 100})
        _plc_command(world, 7, 4, 1, 34)
        for number in range(2, RECORDS + 1):
            if number == RECORDS + 1 - UNSENT:
                world.run(ms=70_000)  # the broker's progress is saved once a minute
                broker.listening = False
            world.sims["rack"].set_load(1000 + number)
            world.run(ms=250)
            ask(world, "POST", "/api/scales/1/record")
        ask(
            world,
            "POST",
            "/api/scales/3/calibration",
            {"confirm": True, "settings": {"decimals": 2}},
        )
    shutil.copytree(folder, kept)


def look_around(folder, kept):
    """Start a gateway on a copy of `kept`, and note what it says to every kind of client."""
    with gateway(folder) as (world, broker):
        shutil.rmtree(folder / "data")
        shutil.copytree(kept, folder, dirs_exist_ok=True)
        world.sims["belt"].set_decimals(2)  # as the calibration left it
        world.reboot()
        broker.messages.clear()
        world.run(ms=5000)
        status = ask(world, "GET", "/api/status")
        seen = {
            "status": {
                key: status[key] for key in ("config_problems", "errors", "weighings", "mqtt")
            },
            **{path: ask(world, "GET", "/api/" + path) for path in _ASKED.split()},
            "weighings.csv": ask(world, "GET", "/api/weighings.csv").splitlines(),
            "topics": topics(broker),
            "metrics": metrics(ask(world, "GET", "/metrics")),
            "register map": register_map(world),
            "registers": _registers(world),
            "secrets": world.gateway.secrets,
            "a PC's id": HostPlatform(str(folder / "data")).unique_id(),
            "stored configuration": config.load(world.config_path.read_bytes()),
            "other keys": config.load(json.dumps(OTHER_KEYS).encode()),
        }
        ask(world, "DELETE", "/api/scales/3/calibration")
        world.run(ms=2000)
        seen["after the calibration is cancelled"] = ask(world, "GET", "/api/scales/3")
        seen["the next weighing"] = ask(world, "POST", "/api/scales/9/record") | {"uptime_s": ...}
        seen["a PLC's commands"] = _command_results(world)
        broker.listening = False
        for _ in range(CAPACITY + 2):
            ask(world, "POST", "/api/scales/1/record")
        broker.listening = True
        world.run_until(lambda: topics(broker, "/gaps"), 60_000)
        seen["gaps"] = topics(broker, "/gaps")
    return without_what_is_free(seen)


def topics(broker, ending=""):
    """Every weighing; of any other topic, the last message."""
    found = {}
    for topic, payload, flags in broker.messages:
        if topic.endswith(ending):
            message = {
                "flags": flags,
                "says": json.loads(payload) if payload[:1] == "{" else payload,
            }
            earlier = found.get(topic, []) if topic.endswith("/weighings") else []
            found[topic] = [*earlier, message]
    return found


def metrics(text):
    moving = ("module_samples", "uptime_seconds", "info")
    found = {}
    for family in text_string_to_metric_families(text):
        for name, labels, value, *_ in family.samples:
            series = " ".join(
                labels[key] for key in ("scale", "module", "quality") if key in labels
            )
            found.setdefault(name, {"type": family.type})[series] = {
                "labels": {key: ... if key == "version" else labels[key] for key in labels},
                "value": ... if family.name.endswith(moving) else value,
            }
    return found


def register_map(world):
    return {
        "{block} {address}".format(**entry): "{reference} {name} {field} {type}".format(**entry)
        for entry in ask(world, "GET", "/api/registers")["registers"]
    }


def _registers(world):
    """As a PLC reads them, less the heartbeat, ages and counts of samples."""

    def read(first, count):
        return list(
            struct.unpack(f">{count}H", world.plc(struct.pack(">BHH", 3, first, count))[2:])
        )

    found = {"0": read(0, 1), "2": read(2, 2), "700": read(700, 7)}
    for index in (0, 1, 2, 3, 4, 8):
        weight, details = read(100 + 4 * index, 4), read(1000 + 10 * index, 10)
        weight[2] &= _STATUS_BITS
        details[8:] = ..., details[9] & _STATUS_BITS
        found[str(100 + 4 * index)], found[str(1000 + 10 * index)] = weight, details
        found[str(4000 + 20 * index)] = read(4000 + 20 * index, 20)
    for first in (3000, 3010, 3020, 3030):
        found[str(first)] = [*read(first, 1), ..., ..., ..., *read(first + 4, 6)]
    return found


def _command_results(world):
    """Sequence number, result and the tare of scale 1 after each. The first has run already."""
    results = []
    commands = ((4, 1, 99), (3, 1, 0), (2, 1, 0), (4, 1, 5), (5, 3, 0), (2, 77, 0), (1, 3, 0))
    for sequence, command in enumerate(commands, 7):
        _plc_command(world, sequence, *command)
        results.append(world.registers(705, 2) + world.registers(1002, 1))
    return results


def without_what_is_free(part):
    """Each such value becomes three dots."""
    if isinstance(part, dict):
        return {k: "..." if k in _FREE else without_what_is_free(v) for k, v in part.items()}
    if isinstance(part, list):
        return [without_what_is_free(each) for each in part]
    return "..." if part is ... else part


@contextmanager
def one_module(folder, model, protocol):
    folder.mkdir()
    site = {"modules": [module("m", model, protocol=protocol)], "scales": [scale(1, "m")]}
    with World(folder, site | {"http": {"token": TOKEN}}) as world:
        world.run_until_online()
        yield lambda method, path, body=None: ask(world, method, "/api/modules/m/" + path, body)


def back_up_each_variant(folder):
    for model, protocol in VARIANTS:
        name = f"{model}_{protocol}"
        with one_module(folder / name, model, protocol) as ask:
            values = {"decimals": 1, "capacity": 4320}
            ask("POST", "parameters", {"values": values, "confirm": True})
            yield name, ask("GET", "backup")
