"""A second site, with what came after the first release: platforms, doubts, set-points and flow.

Like tour.py, it runs on a release and on today's code, and so uses only released names.
"""

import json
import shutil
import struct
from contextlib import contextmanager
from unittest.mock import patch

from released import tour
from released.tour import TOKEN, ask
from support.world import PLC, FakePlatform, module, scale
from weighgate import config
from weighgate.weighings import recovery
from weighgate_fw import restart_note
from weighgate_tools import client, profiles
from weighgate_tools.site_backup import document
from weighgate_tools.site_backup import restore as restoring

RECORDS, UNSENT = 7, 3
FLOOR, SILO = 9, 10
SITE = {
    "version": 1,
    "modules": [
        module("rack", "sj101t", poll_ms=200),
        module("belt", "gm7701", protocol="modbus-rtu", address=4, poll_ms=200),
    ],
    "scales": [
        scale(1, "rack", flow={"over_s": 2, "per": "h"}, record={}),
        *(scale(number, "rack", channel=number) for number in range(2, 7)),
        scale(7, "belt", never_empty=True),
        {"id": FLOOR, "name": "地磅", "sum": [2, 3], "unit": "kg", "capacity": 600, "interval": 0.2}
        | {"record": {}, "flow": {"over_s": 1}, "motion_ms": 400, "filter_ms": 200},
        {"id": SILO, "name": "Silo", "sum": [4, 5], "unit": "kg", "capacity": 900}
        | {"motion_band": 1, "noise_band": 2, "watch_balance": False},
    ],
    "setpoints": [
        {"id": 1, "name": "May fill", "scale": FLOOR, "source": "gross", "on_at": 300}
        | {"off_at": 450},
        {"id": 2, "scale": 1, "on_at": 900, "off_at": 880, "delay_ms": 500},
        {"id": 17, "scale": 6, "on_at": -5, "off_at": -6},
    ],
    "modbus": {"rtu": {"port": PLC}, "coils": "rising-edge"},
    "http": {"port": 80, "token": TOKEN},
    "mqtt": {"host": "127.0.0.1"},
    "metrics": {},
}
# The keys that need a board. This one is only loaded.
BOARD = "waveshare-s3-eth-8di-8ro"
OTHER_KEYS = {
    "modules": [module("m", "sj101t")],
    "scales": [scale(1, "m")],
    "setpoints": [{"id": 1, "scale": 1, "on_at": "8,5", "off_at": 9, "relay": 2}],
    "inputs": [{"input": 1, "scale": 1, "action": "clear_tare"}],
    "ethernet": {"hostname": "scales", "ip": "192.0.2.9"},
}
_LOADS = {1: 1234, 2: 700, 3: 500, 4: 2000, 5: 2100, 6: 55}  # counts, by channel
_OF_THE_STATUS = ("config_problems", "errors", "weighings", "mqtt", "restart_cause")
_ASKED = (
    "scales setpoints config weighings weighings/totals scales/6/check scales/10/check "
    "scales/9/calibration/stored scales/10/calibration/stored"
)


@contextmanager
def _gateway(folder, site, firmware):
    """It keeps a checked copy of the configuration, as a small board does."""
    with (
        patch.object(FakePlatform, "firmware", firmware, create=True),
        patch.object(FakePlatform, "start_afresh", lambda self: None, create=True),
        tour.gateway(folder, site) as (world, broker),
    ):
        _load(world, _LOADS, 0)
        yield world, broker


def _load(world, counts_by_channel, ms=2500):
    for channel, counts in counts_by_channel.items():
        world.sims["rack"].set_load(counts, channel)
    world.run(ms=ms)


@contextmanager
def _client(world):
    def exchange(method, path, body, timeout_s):
        reply = world.request(method, path, body, TOKEN)
        return reply.status, reply.body

    with patch("time.sleep", lambda seconds: world.run(ms=1000 * seconds)):
        yield client.Client(exchange)


def _calibrate(world, scale_id, empty, *steps):
    path = f"/api/scales/{scale_id}/calibration"
    ask(world, "POST", path, {"confirm": True})
    for step, loads, body in (("zero", empty, {}), *steps):
        _load(world, loads)
        ask(world, "POST", f"{path}/{step}", body)
    ask(world, "POST", f"{path}/finish", {})


def _preset_by_plc(world):
    world.plc(struct.pack(">BHHB3Hi", 16, 700, 5, 10, 41, 4, 1, 34))
    world.run(ms=1500)


def use_a_gateway(folder, kept):
    """Leaves in `kept` what is on the flash after the firmware gave up. Returns a site backup."""
    open_log = recovery.open_log
    with (
        # Only a board's log reaches version 2.
        patch.object(recovery, "open_log", lambda store, most, *_: open_log(store, most, True)),
        _gateway(folder, SITE, "weighgate_00000001") as (world, broker),
    ):
        world.run_until_online()
        ask(world, "POST", "/api/time", {"unix_s": 1772352902})
        empty = {2: 100, 3: 120}
        _calibrate(world, FLOOR, empty, ("span", {2: 1050, 3: 1070}, {"weight": 200}))
        _calibrate(
            world,
            FLOOR,
            empty,
            ("corner", {2: 1900, 3: 300}, {"member": 2, "weight": 200}),
            ("corner", {2: 300, 3: 1850}, {"member": 3, "weight": 200}),
        )
        _load(world, {2: 120, 3: 130})
        ask(world, "POST", f"/api/scales/{FLOOR}/zero")
        _calibrate(world, SILO, {4: 50, 5: 60}, ("span", {4: 1500, 5: 1500}, {"weight": 300}))
        _load(world, _LOADS)
        ask(world, "POST", f"/api/scales/{FLOOR}/preset-tare", {"tare": 12.4})
        _preset_by_plc(world)
        ask(world, "PUT", "/api/setpoints/2", {"on_at": 110.5, "off_at": 100})
        ask(world, "POST", "/api/modules/belt/parameters", {"values": {"filter_level": 7}})
        for number in range(1, RECORDS + 1):
            if number == RECORDS + 1 - UNSENT:
                world.run(ms=70_000)  # the broker's progress is saved once a minute
                broker.listening = False
            ask(world, "POST", f"/api/scales/{FLOOR if number % 2 else 1}/record")
        ask(world, "DELETE", "/api/scales/6/check")
        change = {"channel": 5, "values": {"decimals": 2}, "confirm": True}
        ask(world, "POST", "/api/modules/rack/parameters", change)  # puts the silo in doubt
        world.run(ms=2000)
        with _client(world) as gateway:
            backup = document.back_up(gateway) | {"made": "2026-03-01T08:15:02Z"}
        world.reboot()  # which renews the checked copy
        restart_note.leave_note(world.gateway.store, restart_note.NETWORK_STARVED, 1, False)
    shutil.copytree(folder, kept)
    return backup


def look_around(folder, kept):
    """Start other firmware on a copy of `kept`, and note what it says to every kind of client."""
    with _gateway(folder, SITE, "weighgate_00000002") as (world, broker):
        shutil.rmtree(folder / "data")
        shutil.copytree(kept, folder, dirs_exist_ok=True)
        world.sims["rack"].set_decimals(2, 5)
        world.reboot()
        broker.messages.clear()
        world.run(ms=5000)
        status = ask(world, "GET", "/api/status")
        seen = {
            "status": {key: status[key] for key in _OF_THE_STATUS},
            **{path: ask(world, "GET", "/api/" + path) for path in _ASKED.split()},
            "weighings.csv": ask(world, "GET", "/api/weighings.csv").splitlines(),
            "topics": tour.topics(broker),
            "metrics": tour.metrics(ask(world, "GET", "/metrics")),
            "register map": tour.register_map(world),
            "registers": _registers(world),
            "other keys": config.load(json.dumps(OTHER_KEYS).encode(), profiles.load(BOARD)),
        }
        ask(world, "POST", "/api/scales/1/preset-tare", {"tare": 5})
        _preset_by_plc(world)  # it has run already, so the tare stays
        seen["a PLC's repeated command"] = _read(world, 705, 2) + _read(world, 1002, 2)
        seen["the next weighing"] = ask(world, "POST", f"/api/scales/{FLOOR}/record")
        seen["the next weighing"]["uptime_s"] = ...
        world.reboot()  # from the files as this firmware has left them
        world.run(ms=3000)
        seen["after another start"] = _state(world)
        seen["the log after another start"] = ask(world, "GET", "/api/weighings/totals")
        ask(world, "POST", f"/api/scales/{FLOOR}/calibration/undo", {"confirm": True})
        for scale_id in (6, SILO):
            ask(world, "POST", f"/api/scales/{scale_id}/check", {"confirm": True})
        world.run(ms=3000)
        seen["after undo and checks"] = _state(world)
        for step in range(1, 31):
            _load(world, {1: _LOADS[1] + 10 * step}, 100)
        flow = ask(world, "GET", "/api/scales/1")["flow"]
        seen["10 kg/s, in tens of t/h"] = round(flow / 10_000)
    return tour.without_what_is_free(seen)


def _state(world):
    return {path: ask(world, "GET", "/api/" + path) for path in ("scales", "setpoints")}


def _read(world, first, count):
    return list(struct.unpack(f">{count}H", world.plc(struct.pack(">BHH", 3, first, count))[2:]))


def _registers(world):
    """As a PLC reads them, less the counts of samples."""
    found = {"700": _read(world, 700, 7), "800": _read(world, 800, 5)}
    for index in (0, 5, FLOOR - 1, SILO - 1):
        for first, count in ((100, 4), (4000, 20), (7000, 6), (8000, 2)):
            found[str(first + count * index)] = _read(world, first + count * index, count)
        found[str(100 + 4 * index)][2] &= 0x1FF
    for first, count in ((0, 9), (16 * (FLOOR - 1), 9), (3008, 65)):
        found[f"inputs {first}"] = world.plc(struct.pack(">BHH", 2, first, count)).hex()
    return found


def restore(folder, backup_path):
    """Restore a site backup onto a new board, whose belt module is new too."""
    backup = document.parse(backup_path.read_bytes())
    new_board = {"modules": SITE["modules"], "http": SITE["http"]}
    with _gateway(folder, new_board, "weighgate_00000002") as (world, _), _client(world) as gateway:
        world.sims["rack"].set_decimals(2, 5)
        site, left_out = restoring.config_for(backup, gateway.request("GET", "/api/config"))
        gateway.request("PUT", "/api/config", site)
        world.reboot()
        world.run_until_online()
        not_back = list(restoring.restore_state(gateway, backup, True))
        world.run(ms=3000)
        seen = _state(world) | {
            "things that did not come back": len(left_out + not_back),
            "filter": ask(world, "GET", "/api/modules/belt/parameters/filter_level")["value"],
            "backup": document.back_up(gateway) | {"made": ...},
        }
    return tour.without_what_is_free(seen)
