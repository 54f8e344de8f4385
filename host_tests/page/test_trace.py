"""The trace holds what was on the wire, in bounded room, and leaves nothing behind."""

import pytest

from support.world import FIELD, PLC, module, rtu_frame, scale
from weighgate.polling.trace import SLOTS

SITE = {
    "modules": [module("rack", "sj101t"), module("bench", "mavin", poll_ms=100)],
    "scales": [scale(1, "rack"), scale(2, "bench")],
    "modbus": {"rtu": {"port": PLC}},
}


@pytest.fixture
def world(make_world):
    world = make_world(SITE)
    world.run_until_online()
    return world


def joined(events, direction):
    return b"".join(bytes.fromhex(each["hex"]) for each in events if each["direction"] == direction)


def test_read_in_time_it_misses_no_byte(world):
    world.line.transcript = []
    since = world.post("/api/trace", {"port": FIELD}).json["next"]
    events = []
    for _ in range(20):
        world.run(ms=250)
        reply = world.get(f"/api/trace?since={since}")
        events, since = events + reply["events"], reply["next"]
    assert since > 2 * SLOTS
    sent = [(at, data) for at, way, data in world.line.transcript if way == "out"]
    noted = [each for each in events if each["direction"] == "out"]
    assert [bytes.fromhex(each["hex"]) for each in noted] == [data for _, data in sent]
    assert noted[-1]["at_us"] - noted[0]["at_us"] == pytest.approx(sent[-1][0] - sent[0][0], abs=50)
    replies = [data for _, way, data in world.line.transcript if way == "in"]
    assert b"".join(replies[:-1]) in joined(events, "in")
    assert {(each["hex"][:2], each["line"]) for each in noted[5:]} == {
        ("01", "38400 8N1"),
        ("11", "19200 8N1"),
    }


def test_read_late_it_has_only_the_newest_and_shows_the_gap(world):
    world.post("/api/trace", {"port": FIELD})
    world.run(ms=10_000)
    reply = world.get("/api/trace")
    assert 0 < reply["next"] - SLOTS <= reply["events"][0]["number"]
    assert reply["events"][-1]["at_us"] > 9_800_000


def test_it_ends_by_itself_and_is_then_forgotten(world):
    (port,) = world.site.ports
    world.post("/api/trace", {"port": FIELD, "seconds": 1})
    assert port.line is not world.line
    world.run(ms=1100)
    assert port.line is world.line
    ended = world.get("/api/trace")
    assert ended["state"] == "ended" and ended["events"]
    world.run(ms=60_000)
    assert world.get("/api/trace") == {"state": "idle"}
    assert world.gateway.jobs == {}
    assert [each["timeouts"] for each in world.get("/api/modules")["modules"]] == [0, 0]


def test_a_new_trace_replaces_the_old_and_can_watch_the_plc(world):
    plc_line, request = world.site.rtu_slave.line, rtu_frame(b"\x01\x03\x00\x00\x00\x01")
    world.post("/api/trace", {"port": FIELD, "seconds": 1})
    world.post("/api/trace", {"port": PLC})
    assert world.site.ports[0].line is world.line
    plc_line.inject(request)
    world.run(ms=1500)
    assert world.get("/api/trace")["state"] == "running"
    events = world.request("DELETE", "/api/trace").json["events"]
    assert joined(events, "in") == request
    assert joined(events, "out") == rtu_frame(b"\x01\x03\x02\x00\x01")
    assert world.site.rtu_slave.line is plc_line


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ({}, 422),
        ({"port": "nowhere"}, 404),
        ({"port": FIELD, "seconds": 301}, 422),
        ({"port": FIELD, "seconds": True}, 422),
        ({"port": FIELD, "second": 5}, 422),
    ],
)
def test_a_bad_request_starts_nothing(world, body, status):
    assert world.post("/api/trace", body).status == status
    assert world.get("/api/trace") == {"state": "idle"}
