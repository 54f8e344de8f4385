"""Indicators: published frames, what real senders vary, and what must never be served."""

import json
from decimal import Decimal

import pytest

from support.world import FIELD, module, scale
from weighgate.config import ConfigError, load
from weighgate_tools import sim

LISTEN = "/api/instruments/indicator/listen"
PROTOCOLS = sim.indicators.PROTOCOLS
SENDERS = [(protocol, {}) for protocol in PROTOCOLS] + [
    ("toledo", {"has_checksum": False}),
    ("toledo", {"dialect": "short"}),
    ("toledo", {"dialect": "short", "has_checksum": False}),
    ("yaohua-a12", {"has_checksum": False}),
    ("yaohua-reversed", {"dialect": "short"}),
    ("yaohua-forward", {"dialect": "short"}),
    ("ad", {"dialect": "balance"}),
    ("ad", {"dialect": "cas"}),
    ("ad", {"dialect": "dini"}),
    ("mt-sics", {"dialect": "level 0"}),
]
ODD = {"padding": " ", "ending": b"\r", "has_parity_in_bit_7": True}


@pytest.fixture
def wired(make_world):
    def wire(protocol, **habits):
        world = make_world(
            {"modules": [module("m", "indicator", protocol=protocol)], "scales": [scale(1, "m")]}
        )
        vars(world.sims["m"]).update(habits)
        return world, world.sims["m"]

    return wire


def reading(world, ms=600):
    world.run(ms=ms)
    return world.get("/api/scales/1")


def served(world, ms):
    """Each gross that was valid at any moment."""
    seen, one = set(), world.site.scales.find(1)
    for _ in range(ms // 10):
        world.run(ms=10)
        seen |= {one.gross} if one.state & 1 else set()
    return seen


@pytest.mark.parametrize(
    "protocol, frame, gross, net, unit",
    [
        ("toledo", bytes.fromhex("022C31202020323530302020202031350D07"), "25.15", "25", "kg"),
        ("toledo", b"\x02)0  12340     0\r", "12340", "12340", "kg"),  # with its dummy zero
        ("toledo", b"\x02+  001234      \r\n", "123.4", "123.4", "lb"),
        ("yaohua-a9", bytes.fromhex("022B30303230303032314203"), "20", "20", "kg"),
        ("yaohua-reversed", b"=00.1000-", "-1", "-1", "kg"),
        ("yaohua-reversed", b"=5.88100", "188.5", "188.5", "kg"),
        ("yaohua-reversed", b"=.58810-\r\n", "-1885", "-1885", "kg"),
        ("yaohua-forward", b"=-0001.00", "-1", "-1", "kg"),
        ("yaohua-a12", b"ww-0000.1kg\r\n", "-0.1", "-0.1", "kg"),
        ("yaohua-a12", b"wn-0000.1kg\r\n", None, None, "kg"),
        ("ad", b"ST,+0001.234 kg\r\n", "1.234", "1.234", "kg"),
        ("ad", b"ST,GS,+  1.240kg\r\n", "1.24", "1.24", "kg"),
        ("ad", b"ST,GS,+000123.45,g\r\n", "123.45", "123.45", "g"),
        ("ad", b"ST,NT,+0012.34kg\r\n", None, None, "kg"),
        ("ad", b"OL,GS,+0012.34kg\r\n", None, None, "kg"),
        ("ad", b"ST,GS,+0012.34oz\r\n", None, None, "kg"),
        ("ad", b"ST,GS,+0012,34kg\r\n", None, None, "kg"),
        ("toledo", bytes.fromhex("022C31202020323530302020202031350D08"), None, None, "kg"),
    ],
)
def test_published_frames_from_any_place(wired, protocol, frame, gross, net, unit):
    world, sender = wired(protocol)
    sender.power_off()
    world.line.inject(frame[len(frame) // 2 :] + 3 * frame, 50_000)
    found = reading(world, 300)
    wanted = [each and Decimal(each) for each in (gross, net)]
    assert [found["gross"], found["net"], found["unit"]] == [*wanted, unit]


@pytest.mark.parametrize("odd", [{}, ODD], ids=["plain", "odd"])
@pytest.mark.parametrize("protocol, habits", SENDERS)
def test_every_sender_is_followed(wired, protocol, habits, odd):
    world, sender = wired(protocol, **habits, **odd)
    for counts, decimals in ((12345, 1), (-70, 2), (0, 0)):
        sender.set_decimals(decimals)
        sender.set_load(counts)
        found = reading(world, 1500)
        assert (found["gross"], found["stable"]) == (Decimal(counts).scaleb(-decimals), True)
    sender.set_load(50, stable=False)
    assert not reading(world)["stable"]
    sender.set_condition("overload")
    assert reading(world, 1100)["quality"] == ("offline" if "yaohua" in protocol else "overload")
    sender.set_condition("ok")
    assert reading(world)["gross"] == 50
    sender.power_off()
    assert reading(world, 1010)["quality"] == "offline"


@pytest.mark.parametrize("protocol, habits", [it for it in SENDERS if it[0] != "mt-sics"])
def test_no_flipped_bit_makes_a_jump(wired, protocol, habits):
    world, sender = wired(protocol, **habits, every_us=30_000)
    sender.set_load(23456)
    sender.set_decimals(1)
    frame = sender.frame()
    world.run(ms=300)
    bits = [(at, 1 << bit) for at in range(len(frame)) for bit in range(7)]

    def spoil(request, frames):
        if sender.frames_sent % 3 or not bits:
            return frames
        at, mask = bits.pop()
        return [(0, frame[:at] + bytes([frame[at] ^ mask]) + frame[at + 1 :])]

    world.line.tamper = spoil
    seen = served(world, 90 * len(bits) + 100)
    assert not bits and 23456 in seen and all(abs(each - 23456) <= 5 for each in seen), seen


def test_every_toledo_checksum_passes_even_stx_and_cr(wired):
    world, sender = wired("toledo", every_us=20_000)
    checksums = set()
    for counts in range(0, 999_999, 7919):
        for sender.tare, sender.padding in ((0, "0"), (counts // 7, " ")):
            sender.set_load(counts)
            checksums.add(sender.frame()[-1])
            assert reading(world, 90)["gross"] == counts
    assert {0x02, 0x0D} <= checksums and not world.site.modules[0].checksum_errors


def test_a_load_that_rises_fast_stays_valid_without_a_checksum(wired):
    world, sender = wired("ad")
    world.run(ms=500)
    for step in range(30):
        sender.set_load(500 * step, stable=False)
        assert reading(world, 100)["quality"] == "ok"


@pytest.mark.parametrize(
    "protocol, habits, tells",
    [
        ("toledo", {}, True),
        ("mt-sics", {}, True),
        ("toledo", {"dialect": "short"}, False),
        ("yaohua-a12", {}, False),
        ("ad", {"dialect": "cas"}, False),
    ],
)
def test_a_net_weight_is_never_served_as_gross(wired, protocol, habits, tells):
    world, sender = wired(protocol, **habits)
    sender.set_load(900)
    seen = served(world, 500)
    for turn in range(12):
        sender.tare = 0 if sender.tare else 200
        seen |= served(world, 10 * turn + 20)
    sender.tare = 200
    found = reading(world)
    assert seen == {900}
    assert (found["gross"], found["net"]) == ((900, 700) if tells else (None, None))


def test_an_instrument_that_hides_its_tare_is_pointed_out(wired):
    world, _ = wired("mt-sics", dialect="level 0")
    world.run(ms=900)
    assert "does not tell its tare" in world.get("/api/diagnosis")["advice"][0]["message"]


def test_a_late_weight_does_not_pass_for_a_fresh_one(wired):
    world, sender = wired("mt-sics")
    sender.set_load(100)
    world.run(ms=500)
    free_us = [world.clock.now_us + 1_500_000]

    def answer_in_order(request, replies):
        free_us[0] = max(free_us[0], world.clock.now_us) + 25_000
        return [(free_us[0] - world.clock.now_us - 20_000, replies[0][1])]

    world.line.tamper = answer_in_order
    world.run(ms=300)
    sender.set_load(103)
    world.run(ms=900)
    assert served(world, 2000) == {103}


@pytest.mark.parametrize("protocol", ["toledo", "mt-sics", "yaohua-a9"])
def test_zero_and_tare(wired, protocol):
    world, sender = wired(protocol)
    sender.set_load(300)
    assert world.post("/api/scales/1/tare").json["net"] == 0
    assert world.post("/api/scales/1/clear-tare").json["net"] == 300
    outcome = world.post("/api/scales/1/zero").json
    if protocol == "yaohua-a9":
        assert "takes no command" in outcome["error"]["message"]
    else:
        assert outcome["gross"] == sender.held() == 0
    for method, path in (("GET", "scales/1/calibration"), ("GET", "modules/m/parameters")):
        assert world.request(method, f"/api/{path}").json["error"]["code"] == "read-only-module"
    assert world.post("/api/scan", {}).json["error"]["code"] == "port-in-use"


def test_it_is_an_ordinary_scale(make_world):
    config = {
        "modules": [
            module("a", "indicator", protocol="yaohua-a9"),
            module("b", "modbus", map="laumas", port="rs485_3"),
        ],
        "scales": [
            scale(1, "a", record={}),
            scale(2, "b"),
            {"id": 3, "sum": [1], "capacity": 3000},
            {"id": 4, "sum": [2, 3]},
        ],
        "setpoints": [{"id": 1, "scale": 4, "on_at": 100, "off_at": 90, "relay": 1}],
    }
    world = make_world(config)
    world.sims["a"].set_load(70)
    world.sims["b"].set_load(40)
    world.run(ms=2500)
    assert world.registers(112, 2) == [0, 110]
    assert world.get("/api/setpoints")["setpoints"][0]["on"]
    assert world.post("/api/scales/1/record").status < 300
    assert world.post("/api/scales/3/tare").json["net"] == 0


def test_it_needs_its_port_alone():
    modules = [module("a", "indicator"), module("b", "tr010")]
    with pytest.raises(ConfigError, match="needs a port alone"):
        load(json.dumps({"modules": modules}).encode())


def listen(make_world, sender):
    world = make_world({"ports": {FIELD: {}}})
    world.line.modules.append(sender)
    return world, world.post(LISTEN, {"port": FIELD}).json


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("baud, format", [(1200, "8N1"), (19200, "7E1")])
def test_listening_names_the_rate_and_the_format(make_world, protocol, baud, format):
    sender = sim.create("indicator", protocol, baud=baud, format=format)
    sender.every_us = 200_000
    sender.set_load(-125)
    _, heard = listen(make_world, sender)
    found = [(each["protocol"], each["baud"], each["format"]) for each in heard["found"]]
    assert found == [(protocol, baud, format)]
    assert not sender.requests or protocol == "mt-sics"


def test_listening_asks_where_the_frames_cannot_tell(make_world):
    sender = sim.create("indicator", "yaohua-reversed")
    sender.has_parity_in_bit_7 = True
    sender.set_decimals(1)
    sender.set_load(120)
    found = listen(make_world, sender)[1]["found"]
    assert [(each["protocol"], each["weight"], each["format"]) for each in found] == [
        ("yaohua-reversed", "12.0", "7E1"),
        ("yaohua-forward", "0.210000", "7E1"),
    ]


def test_listening_gives_the_port_back_and_spares_one_that_works(make_world):
    config = {"modules": [module("m", "indicator")], "scales": [scale(1, "m")]}
    world = make_world(config)
    world.sims["m"].power_off()
    world.run(ms=1200)
    heard = world.post(LISTEN, {"port": FIELD}).json
    assert heard == {"heard": False, "found": []}
    world.sims["m"].power_on(world.clock.now_us)
    assert reading(world)["quality"] == "ok"
    assert world.post(LISTEN, {"port": FIELD}).json["error"]["code"] == "port-in-use"


@pytest.mark.parametrize("protocol", ["ad", "yaohua-forward", "toledo"])
def test_a_bouncing_load_ends_the_old_weight_and_is_not_offline(wired, protocol):
    world, sender = wired(protocol, has_checksum=False)
    sender.set_load(1250)
    assert reading(world, 1550)["stable"]
    found = []
    for counts in (3000, 3400, 3100, 3900) * 5:
        sender.set_load(counts, stable=False)
        found.append(reading(world, 100))
    assert (found[0]["gross"], found[0]["stable"]) == (1250, False)
    assert {(each["quality"], each["gross"]) for each in found[1:]} == {("fault", None)}
    assert "moving" in found[-1]["reason"]
    assert reading(world, 200)["gross"] == 3900


def test_one_corrupt_frame_leaves_the_weight_valid(wired):
    world, sender = wired("ad")
    sender.set_load(1250)
    world.run(ms=550)
    for counts in (9250, 1250, 1250, 1250):
        sender.set_load(counts)
        assert reading(world, 100)["gross"] == 1250


def test_long_frames_that_lose_their_sign_are_not_taken_for_short_ones(wired):
    world, sender = wired("yaohua-reversed")
    sender.set_load(-100)
    world.run(ms=550)
    world.line.tamper = lambda request, frames: [(0, sender.frame()[:-1])]
    assert served(world, 300) == {-100}


@pytest.mark.parametrize(
    "own, more",
    [
        ({}, {"setpoints": [{"id": 1, "scale": 1, "on_at": 30, "off_at": 29}]}),
        ({}, {"fillers": [{"id": 1, "scale": 1, "target": 25}]}),
        ({"record": {}}, {}),
        ({}, {"scales": [{"id": 2, "sum": [1]}]}),
    ],
)
def test_what_rests_on_a_scale_needs_its_unit(own, more):
    config = {"modules": [module("m", "indicator")], "scales": [scale(1, "m", unit=None)]}
    assert "unit" not in load(json.dumps(config).encode())["scales"][0]
    scales = [{**config["scales"][0], **own}, *more.get("scales", [])]
    with pytest.raises(ConfigError, match="scale 1: give it a unit"):
        load(json.dumps({**config, **more, "scales": scales}).encode())


def test_the_unit_key_does_not_switch_a_set_point_or_start_a_fill(make_world):
    config = {"modules": [module("m", "indicator")], "scales": [scale(1, "m")]}
    config["setpoints"] = [{"id": 1, "scale": 1, "on_at": 30, "off_at": 29}]
    world = make_world({**config, "fillers": [{"id": 1, "scale": 1, "target": 25}]})
    world.sims["m"].unit = "lb"
    world.run(ms=600)
    assert world.post("/api/fillers/1/start").status == 409
    world.sims["m"].set_load(44)
    world.run(ms=600)
    found = world.get("/api/setpoints")["setpoints"][0]
    assert (found["on"], found["valid"]) == (False, False)
    assert "another unit" in reading(world)["reason"]
    world.sims["m"].unit = "kg"
    assert reading(world)["gross"] == 44


def test_a_busy_balance_is_called_busy(wired):
    world, sender = wired("mt-sics", is_busy=True)
    sender.set_load(300)
    assert "is busy" in world.post("/api/scales/1/zero").json["error"]["message"]
    sender.set_condition("starting")
    found = reading(world)
    assert found["quality"] == "fault" and "busy" in found["reason"]


def test_a_platform_of_one_cell_moves_while_its_indicator_says_so(make_world):
    scales = [scale(1, "m"), {"id": 2, "sum": [1], "capacity": 3000}]
    world = make_world({"modules": [module("m", "indicator", protocol="ad")], "scales": scales})
    for is_stable in (True, False, True):
        world.sims["m"].set_load(100, stable=is_stable)
        world.run(ms=1800)
        assert world.get("/api/scales/2")["stable"] == is_stable


@pytest.mark.parametrize(
    "model, unit, warns",
    [("gm7701", None, 1), ("gm7701", "N", 1), ("gm7701", "t", 0), ("tr010", None, 0)],
)
def test_a_toledo_string_that_lacks_a_unit_is_warned_of(make_world, model, unit, warns):
    scales = [scale(1, "m", unit=unit), {"id": 2, "sum": [1]}]
    config = {"modules": [module("m", model)], "scales": scales}
    strings = [{"scale": 2, "protocol": "toledo", "tcp": {}}]
    found = make_world(config).post("/api/config/check", {**config, "strings": strings}).json
    assert sum("Toledo string of scale 2" in each for each in found["warnings"]) == warns


@pytest.mark.parametrize(
    "layout, ending",
    [
        ({"like": "laumass"}, 'like is "laumass"; use "dini-argeo" or "laumas"'),
        ({"like": "laumas", "stable": {"register": 6, "bits": [16]}}, "numbers from 0 to 15"),
    ],
)
def test_a_map_has_one_problem_for_one_mistake(layout, ending):
    with pytest.raises(ConfigError) as raised:
        load(json.dumps({"modules": [module("m", "modbus", map=layout)]}).encode())
    assert [each[-len(ending) :] for each in raised.value.problems] == [ending]
