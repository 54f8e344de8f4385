"""/api/scan against the simulated modules, on the fake clock."""

import struct

import pytest

from support.world import FIELD, PLC, module, rtu_frame, scale
from weighgate import drivers
from weighgate.commissioning.scan.identify import greeting
from weighgate_tools import sim

EMPTY = {"ports": {FIELD: {}}}
WRITES = (5, 6, 15, 16, 22, 23)
LINE_KEYS = ("model", "protocol", "address", "baud", "format")

FACTORY_FRESH = [
    ("sj101t", "modbus-rtu", 1, 38400, "8N1"),
    ("mavin", "mavin-ascii", 0x11, 19200, "8N1"),
    ("gm7701", "gm-sp1", 1, 38400, "7E1"),
    ("tr010", "modbus-rtu", 1, 9600, "8N2"),
]
ONE_CHANGE = [
    ("sj101t", "modbus-rtu", 30, 38400, "8N1"),
    ("mavin", "mavin-ascii", 0x3E, 19200, "8N1"),
    ("mavin", "modbus-rtu", 0xFE, 19200, "8N1"),
    ("gm7701", "gm-sp1", 1, 115200, "7N2"),
    ("gm7701", "modbus-rtu", 99, 38400, "8E1"),
    ("gm7701", "modbus-ascii", 58, 38400, "7E1"),
    ("tr010", "modbus-rtu", 1, 600, "8O1"),
    ("tr010", "modbus-rtu", 200, 9600, "8N2"),
]


def plug_in(world, *settings):
    modules = [sim.create(*each) for each in settings]
    world.line.modules += modules
    return modules


def finish(world):
    while (report := world.get("/api/scan"))["state"] == "running":
        world.run(ms=250)
    assert report["state"] == "done" and report["done"] == report["total"]
    assert world.line.breaches == 0, world.line.last_breach
    assert [each.last_breach for each in world.line.modules if each.breaches] == []
    return report


def scan(world, depth="factory", **more):
    assert world.post("/api/scan", {"depth": depth, **more}).status == 202
    return finish(world)


def found(report):
    return sorted(
        tuple(each.get(key, each["kind"]) for key in LINE_KEYS) for each in report["found"]
    )


def accept(world, proposal):
    document = world.get("/api/config")
    for section in ("modules", "scales"):
        document[section] = document.get(section, []) + proposal[section]
    reply = world.request("PUT", "/api/config", document)
    assert reply.status == 200, reply.json
    world.reboot()
    world.run_until_online()


@pytest.mark.parametrize("settings", FACTORY_FRESH, ids=lambda settings: settings[0])
def test_a_factory_fresh_module_is_found_within_5_s_of_a_full_scan_on_a_busy_port(
    make_world, settings
):
    busy = module("belt", "gm7701", protocol="modbus-rtu", address=7, baud=115200, poll_ms=0)
    world = make_world({"modules": [busy], "scales": [scale(1, "belt")]})
    world.line.modules.append(fresh := sim.create(settings[0]))
    fresh.set_load(1234)
    world.post("/api/scan", {"depth": "full"})
    world.run_until(lambda: world.get("/api/scan")["found"], within_ms=5000)
    report = world.request("DELETE", "/api/scan").json
    assert found(report) == [settings]
    accept(world, report["proposal"])
    assert world.get("/api/scales/2")["gross"] == 1234


def test_all_four_as_delivered_on_a_port_with_no_module(make_world):
    world = make_world(EMPTY)
    world.line.modules += [sim.create(settings[0]) for settings in FACTORY_FRESH]
    report = scan(world)
    assert found(report) == sorted(FACTORY_FRESH) and report["elapsed_ms"] < 5000
    notes = {each["model"]: each.get("note") for each in report["found"]}
    assert "keeps to mavin-ascii until it is reset" in notes["mavin"]
    assert 'module "sj101t-1" has this address too' in notes["tr010"]
    assert len(report["proposal"]["scales"]) == 12
    accept(world, report["proposal"])


def test_an_sj101t_after_its_reset_pin_and_at_its_slowest(make_world):
    world = make_world(EMPTY)
    (rack,) = plug_in(world, settings := ("sj101t", "modbus-rtu", 1, 9600, "8N1"))
    rack.reply_delay_us = 50_000
    assert found(scan(world)) == [settings]


def test_the_usual_scan_finds_every_variant_only_reads_and_lets_polling_go_on(make_world):
    polled = [module("rack", "sj101t", address=5), module("cell", "mavin", address=0x20)]
    world = make_world({"modules": polled, "scales": [scale(1, "rack"), scale(3, "cell")]})
    plug_in(world, *ONE_CHANGE)
    world.run_until_online()
    world.line.transcript = []
    world.post("/api/scan")
    progress = []
    while (report := world.get("/api/scan"))["state"] == "running":
        progress.append(report["done"])
        assert [each["quality"] for each in world.get("/api/scales")["scales"]] == ["ok", "ok"]
        world.run(ms=400)
    assert progress == sorted(progress) and len(set(progress)) > 100
    assert found(finish(world)) == sorted(ONE_CHANGE)
    sent = {frame for _, direction, frame in world.line.transcript if direction == "out"}
    assert all(map(is_a_read, sent))
    assert [each["id"] for each in report["proposal"]["scales"]][:3] == [2, 4, 5]


def is_a_read(frame):
    if frame == rtu_frame(frame[:-2]) and len(frame) == 8:
        return frame[1] in (3, 4)
    if len(frame) == 5:
        return frame[2:3] == b"?"
    return frame[4:5] == b"R" if frame[0] == 2 else frame[3:5] in (b"03", b"04")


def test_no_greeting_holds_a_mavin_command_or_a_modbus_write():
    for model in drivers.MODELS:
        for protocol, (lowest, highest) in drivers.family(model).ADDRESSES.items():
            for address in range(lowest, highest + 1):
                frame = greeting(protocol, address).frame
                for start in range(len(frame)):
                    for end in range(start + 4, len(frame) + 1):
                        part = frame[start:end]
                        if part == frame and protocol == "mavin-ascii":
                            continue
                        checksum = sum(part[:-2]) & 0x7F
                        sealed = part[-1] == 13 and part[-2] == checksum + (checksum == 13)
                        assert not (sealed and chr(part[1] & 0x7F).isalpha()), (frame, part)
                        assert part != rtu_frame(part[:-2]) or part[1] not in WRITES, (frame, part)


@pytest.mark.parametrize("configured", [[], [module("cell", "mavin")]], ids=["found", "polled"])
def test_a_mavin_is_never_addressed_in_its_other_protocol(make_world, configured):
    world = make_world(EMPTY | {"modules": configured})
    if not configured:
        world.line.modules.append(sim.create("mavin"))
    world.line.transcript = []
    scan(world)
    assert [frame for _, _, frame in world.line.transcript if frame[0] == 0x91] == []


@pytest.mark.slow
def test_the_full_scan_finds_what_has_both_address_and_line_changed(make_world):
    hidden = [
        ("sj101t", "modbus-rtu", 17, 14400, "8O1"),
        ("mavin", "mavin-ascii", 0x7E, 2400, "8N1"),
        ("mavin", "modbus-rtu", 0xA0, 115200, "8N1"),
        ("gm7701", "gm-sp1", 42, 57600, "8N1"),
        ("gm7701", "modbus-rtu", 2, 115200, "8N1"),
        ("gm7701", "modbus-ascii", 9, 19200, "7N2"),
        ("tr010", "modbus-rtu", 247, 250000, "8E1"),
    ]
    world = make_world(EMPTY)
    plug_in(world, *hidden)
    assert found(scan(world, "full")) == sorted(hidden)


def stranger(address, word, functions):
    """A Modbus device with that word in every register."""

    def answer(request, replies):
        if request[0] != address or request != rtu_frame(request[:-2]):
            return replies
        if request[1] not in functions:
            return [(5000, rtu_frame(bytes([address, request[1] | 0x80, 1])))]
        data = struct.pack(">H", word) * request[5]
        return [(5000, rtu_frame(request[:2] + bytes([len(data)]) + data))]

    return answer


@pytest.mark.parametrize(
    "device", [(1, 0, (3,)), (1, 1, (3, 4)), (1, 230, (3,)), (1, 0, ()), (0x91, 1, (3, 4))]
)
def test_another_makers_device_is_reported_as_unknown(make_world, device):
    world = make_world(EMPTY)
    world.line.tamper = stranger(*device)
    report = scan(world)
    assert {(each["kind"], each["address"]) for each in report["found"]} == {("unknown", device[0])}
    assert report["proposal"] == {"modules": [], "scales": []}


@pytest.mark.parametrize("delay_us", [None, 2300, 20_000], ids=["in step", "overlapping", "later"])
@pytest.mark.parametrize("settings", FACTORY_FRESH, ids=lambda settings: settings[0])
def test_two_modules_on_one_address_are_a_clash(make_world, settings, delay_us):
    world = make_world(EMPTY)
    one, other = plug_in(world, settings, settings)
    one.set_load(1234)
    other.set_load(4321)
    other.reply_delay_us = delay_us
    report = scan(world)
    assert found(report) == [("clash", *settings[1:])]
    assert report["proposal"]["modules"] == []


def test_a_new_module_on_the_address_of_a_polled_one_is_a_clash(make_world):
    world = make_world({"modules": [module("rack", "sj101t")]})
    world.run_until_online()
    plug_in(world, FACTORY_FRESH[0])[0].set_load(4321)
    world.sims["rack"].set_load(1234)
    world.run(ms=2000)
    assert found(scan(world)) == [("clash", *FACTORY_FRESH[0][1:])]


@pytest.mark.parametrize("wrong", [{"baud": 19200}, {"format": "8E1"}])
def test_a_module_configured_with_the_wrong_settings_is_pointed_out(make_world, wrong):
    world = make_world({"modules": [module("rack", "sj101t", **wrong)]})
    world.line.modules[:] = [sim.create("sj101t")]
    world.run(ms=2000)
    report = scan(world)
    assert found(report) == FACTORY_FRESH[:1]
    assert 'module "rack" has this address too' in report["found"][0]["note"]
    assert report["proposal"]["modules"] == []


def test_a_mavin_left_streaming_is_noise_and_not_a_row_of_clashes(make_world):
    world = make_world(EMPTY)
    (cell,) = plug_in(world, FACTORY_FRESH[1])
    world.line.configure(world.site.ports[0].line_settings(19200, "8N1"))
    world.run(ms=10)
    world.line.write(b"\x11B>\x11\r", 5)
    assert cell.stream_due_us
    world.post("/api/scan")
    world.run(ms=30_000)
    assert [each["kind"] for each in world.get("/api/scan")["found"]] == ["noise"]


def test_a_gm7701_that_complains_of_a_mavin_frame_is_no_clash(make_world):
    world = make_world(EMPTY)
    plug_in(world, ("gm7701", "modbus-rtu", 0x11, 19200, "8N1"))
    world.line.transcript = []
    assert scan(world)["found"] == []
    assert rtu_frame(b"\x11\xca\x08") in [frame for _, _, frame in world.line.transcript]


def test_rates_that_the_platform_lacks_are_left_out(make_world):
    world = make_world(EMPTY)
    world.platform.bauds = (19200,)
    plug_in(world, *FACTORY_FRESH)
    assert found(scan(world)) == FACTORY_FRESH[1:2]


def test_an_echo_is_no_module_and_is_proposed_as_a_setting(make_world):
    world = make_world(EMPTY)
    world.line.echo = True
    plug_in(world, FACTORY_FRESH[1])
    report = scan(world)
    assert found(report) == FACTORY_FRESH[1:2]
    assert report["proposal"]["ports"] == {FIELD: {"echo": True}}


def test_a_slow_module_needs_a_longer_timeout(make_world):
    world = make_world(EMPTY)
    plug_in(world, FACTORY_FRESH[3])[0].reply_delay_us = 255_000
    assert found(scan(world, timeout_ms=300)) == FACTORY_FRESH[3:]


def test_proposed_names_are_free(make_world):
    world = make_world({"modules": [module("mavin-17", "tr010")]})
    plug_in(world, FACTORY_FRESH[1])
    assert scan(world)["proposal"] == {
        "modules": [module("mavin-17-2", **dict(zip(LINE_KEYS, FACTORY_FRESH[1])))],
        "scales": [{"id": 1, "name": "mavin-17-2", "module": "mavin-17-2", "channel": 1}],
    }


def test_cancelling_ends_the_traffic_and_another_scan_can_follow(make_world):
    world = make_world(EMPTY)
    assert world.request("DELETE", "/api/scan").json == {"state": "idle"}
    world.post("/api/scan", {"depth": "full"})
    world.run(ms=3000)
    assert world.post("/api/scan").json["error"]["code"] == "scan-running"
    assert world.request("DELETE", "/api/scan").json["state"] == "cancelled"
    writes = world.line.writes
    world.run(ms=1000)
    assert (world.line.writes, world.get("/api/scan")["state"]) == (writes, "cancelled")
    assert scan(world)["found"] == []


@pytest.mark.parametrize(
    ("wishes", "code"),
    [
        ({"port": PLC}, "port-in-use"),
        ({"port": "rs485_9"}, "no-such-port"),
        ({"port": 1}, "bad-request"),
        ({"depth": "deep"}, "bad-request"),
        ({"depht": "full"}, "bad-request"),
        ({"timeout_ms": 0}, "bad-request"),
    ],
)
def test_refusals(make_world, wishes, code):
    world = make_world(EMPTY | {"modbus": {"rtu": {"port": PLC}}})
    assert world.post("/api/scan", wishes).json["error"]["code"] == code
    assert world.get("/api/scan") == {"state": "idle"}
