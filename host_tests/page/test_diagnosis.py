"""Each fault of a wire gets the advice that mends it."""

import pytest

from support.world import FIELD, PLC, module, scale

BELT = module("belt", "gm7701", protocol="modbus-rtu", poll_ms=50)
SITE = {"modules": [BELT], "scales": [scale(1, "belt")]}


def advice(world, after_ms=1500):
    world.run(ms=after_ms)
    return {each["code"]: each for each in world.get("/api/diagnosis")["advice"]}


def damage(reply):
    return reply[:-1] + bytes([reply[-1] ^ 1])


def test_a_sound_wire_gets_no_advice(make_world):
    assert advice(make_world(SITE)) == {}


def test_no_reply_at_all_names_the_wires_and_the_settings_in_use(make_world):
    world = make_world(SITE)
    world.sims["belt"].power_off()
    (found,) = advice(world).values()
    assert (found["code"], found["port"], found["module"]) == ("no-reply", FIELD, "belt")
    assert "A/B (try swapping them)" in found["message"]
    assert "address 1, 38400 8E1, modbus-rtu" in found["message"]


def test_a_neighbour_that_answers_clears_the_shared_wiring(make_world):
    world = make_world({"modules": [BELT, module("other", "gm7701", address=2)]})
    world.sims["belt"].power_off()
    assert "others on this port answer" in advice(world)["no-reply"]["message"]


def test_a_module_that_stops_and_returns(make_world):
    world = make_world(SITE)
    world.run(ms=10_000)
    world.sims["belt"].power_off()
    assert list(advice(world)) == ["stopped"]
    world.sims["belt"].power_on(world.clock.now_us)
    assert advice(world, 10_000) == {}


@pytest.mark.parametrize(
    ("code", "words", "change"),
    [
        ("checksum-errors", "termination", lambda data: [(2000, damage(data))]),
        ("cut-short", "timeout_ms", lambda data: [(2000, data[:-2])]),
        ("garbled", "baud rate", lambda data: [(2000, b"\xfe\xf0\xfe")]),
        ("address-clash", "two modules", lambda data: [(2000, data), (9000, data)]),
    ],
)
def test_a_lasting_fault(make_world, code, words, change):
    world = make_world(SITE)
    world.line.tamper = lambda request, replies: change(replies[0][1])
    found = advice(world)
    assert list(found) == [code]
    assert words in found[code]["message"]


@pytest.mark.parametrize(
    ("code", "change"),
    [("checksum-errors", lambda data: [(2000, damage(data))]), ("timeouts", lambda data: [])],
)
def test_a_fault_now_and_then_is_named_while_weights_still_come(make_world, code, change):
    world = make_world(SITE)
    world.line.tamper = lambda request, replies: (
        replies if world.sims["belt"].requests % 10 else change(replies[0][1])
    )
    assert list(advice(world, 4000)) == [code]
    assert world.get("/api/scales/1")["quality"] == "ok"


@pytest.mark.parametrize(("echoes", "code"), [(True, "echo-on"), (False, "echo-off")])
def test_echo_set_wrongly(make_world, echoes, code):
    world = make_world({**SITE, "ports": {FIELD: {"echo": not echoes}}})
    world.line.echo = echoes
    (found,) = advice(world).values()
    assert (found["code"], found["module"]) == (code, None)
    assert "turn " + code.replace("-", " ") in found["message"]


def test_a_plc_that_has_never_asked(make_world):
    world = make_world({**SITE, "modbus": {"rtu": {"port": PLC, "address": 7}}})
    assert "address 7 at 19200 8E1" in advice(world)["no-plc"]["message"]
    world.plc(b"\x03\x00\x00\x00\x01", address=7)
    assert advice(world) == {}


@pytest.mark.parametrize("condition", ["fault", "overload"])
def test_a_module_that_answers_with_no_weight_is_named(make_world, condition):
    world = make_world(SITE)
    world.sims["belt"].set_condition(condition)
    found = advice(world)["module-fault"]
    assert (found["module"], found["scale"], found["name"]) == ("belt", 1, "Scale 1")
    assert world.get("/api/scales/1")["reason"] in found["message"]


def test_a_doubt_is_named(make_world):
    world = make_world(SITE)
    world.request("DELETE", "/api/scales/1/check")
    assert "mark it as checked" in advice(world)["in-doubt"]["message"]


def test_our_own_change_of_address_is_not_blamed_on_the_wires(make_world):
    world = make_world({"modules": [BELT, module("other", "gm7701", address=2)]})
    world.run_until_online()
    world.post("/api/modules/belt/line", {"address": 7})
    assert list(advice(world, 5000)) == ["line-change"]
    world.sims["belt"].power_off()
    world.sims["belt"].power_on(world.clock.now_us)
    found = advice(world, 10_000)
    assert list(found) == ["line-change"] and "off and on" in found["line-change"]["message"]
