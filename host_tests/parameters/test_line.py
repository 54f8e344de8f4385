"""Whatever is lost on the way, the module and the configuration end up in step."""

import pytest

from support.bench_module import NEIGHBOUR_ADDRESS, done, refusal
from support.world import module
from weighgate import storage
from weighgate.families.gm7701 import uset
from weighgate_tools import sim

KEYS = ("protocol", "address", "baud", "format")
# What to ask for, and which request makes the change.
MOVES = [
    ("sj101t", None, {"address": 7, "baud": 9600, "format": "8E1"}, b"\x01\x06\x00\x21"),
    ("mavin", "mavin-ascii", {"address": 0x41}, b"\x11H"),
    ("mavin", "modbus-rtu", {"baud": 2400}, b"\x91\x10\x00\x1c"),
]
TR010_LINE_WRITE = b"\x01\x10\x00\x31"


def assert_in_step(it, **expected):
    it.until_ok()
    it.world.run_until(lambda: "pending" not in it.stored())
    actual = {key: getattr(it.sim, key) for key in KEYS}
    assert actual == actual | expected
    assert it.get("line") == {**actual, "pending": None, "state": "settled", "message": None}
    it.world.reboot()
    it.until_ok()


@pytest.mark.parametrize("model, protocol, wishes, request_head", MOVES)
class TestAtOnce:
    def test_it_moves_though_its_reply_is_lost(self, bench, model, protocol, wishes, request_head):
        it = bench(model, protocol)
        it.lose_reply(lambda frame: frame.startswith(request_head))
        assert done(it.post("line", **wishes))["state"] == "settled"
        assert_in_step(it, **wishes)

    def test_a_lost_request_leaves_all_as_it_was(
        self, bench, model, protocol, wishes, request_head
    ):
        it = bench(model, protocol)
        before = {key: getattr(it.sim, key) for key in KEYS}
        it.lose_request(lambda frame: frame.startswith(request_head))
        assert refusal(it.post("line", **wishes))[0] == "not-applied"
        it.power_cycle()
        assert_in_step(it, **before)

    def test_a_power_cut_as_it_moves(self, bench, model, protocol, wishes, request_head):
        it = bench(model, protocol)
        it.world.loop.create_task(it.world.request_async("POST", "/api/modules/it/line", wishes))
        it.world.run_until(lambda: any(frame.startswith(request_head) for frame in it.sent()))
        it.world.reboot()
        assert it.stored()["pending"] == wishes
        assert_in_step(it, **wishes)

    def test_it_falls_silent_as_it_moves(self, bench, model, protocol, wishes, request_head):
        it = bench(model, protocol)
        it.lose_reply(lambda frame: frame.startswith(request_head) and not it.sim.power_off())
        assert refusal(it.post("line", **wishes))[0] == "unknown-outcome"
        it.sim.power_on(it.world.clock.now_us)
        assert_in_step(it, **wishes)


@pytest.mark.parametrize(
    "protocol, wishes",
    [
        ("mavin-ascii", {"protocol": "modbus-rtu", "address": 0x95, "baud": 115200}),
        ("modbus-rtu", {"protocol": "mavin-ascii", "baud": 2400}),
    ],
)
def test_mavin_changes_protocol_by_a_restart(bench, protocol, wishes):
    it = bench("mavin", protocol)
    done(it.post("line", **wishes))
    assert_in_step(it, **wishes)


def test_the_sj101t_rate_limit_holds_while_it_is_looked_for(bench):
    it = bench("sj101t")
    done(it.post("line", address=2))
    assert it.sim.breaches == 0, it.sim.last_breach


def test_a_baud_rate_that_our_port_lacks_is_refused(bench):
    it = bench("sj101t")
    it.world.platform.bauds = (9600, 38400)
    assert "cannot run at 14400" in refusal(it.post("line", baud=14400))[1]


def test_mavin_is_followed_through_a_factory_reset(bench):
    it = bench("mavin", address=0x22, baud=57600)
    done(it.do("factory_reset"))
    it.check()
    assert_in_step(it, address=0x11, baud=19200)


def test_a_factory_reset_onto_a_taken_address_is_refused(make_world):
    modules = [module("it", "mavin", address=0x22), module("other", "mavin", protocol="modbus-rtu")]
    world = make_world({"modules": modules})
    code, message = refusal(world.post("/api/modules/it/actions/factory_reset", {"confirm": True}))
    assert code == "clash" and "factory address" in message and world.sims["it"].address == 0x22


def test_tr010_waits_for_its_power_cycle_across_a_restart_of_ours(bench):
    it = bench("tr010")
    it.lose_reply(lambda frame: frame.startswith(TR010_LINE_WRITE))
    line = done(it.post("line", address="0x09", baud="19200", format="8e1"))
    wishes = {"address": 9, "baud": 19200, "format": "8E1"}
    assert (line["state"], line["pending"], line["address"]) == ("pending", wishes, 1)
    it.world.reboot()
    it.world.run(ms=3000)
    assert (it.scale()["quality"], it.stored()["pending"]) == ("ok", wishes)
    it.power_cycle()
    assert_in_step(it, **wishes)


@pytest.mark.parametrize("address", [1, 5])
def test_a_pending_change_is_called_off_or_replaced(bench, address):
    it = bench("tr010")
    done(it.post("line", address=9, baud=19200))
    done(it.post("line", address=address))
    it.power_cycle()
    assert_in_step(it, address=address, baud=9600)


def test_settings_that_pass_for_the_old_ones_are_adopted_too(bench):
    it = bench("tr010")
    hear = it.sim.hear
    it.sim.hear = lambda frame, baud, format, now_us: hear(frame, baud, None, now_us)
    done(it.post("line", format="8N1"))
    it.power_cycle()
    assert_in_step(it, format="8N1")


@pytest.mark.parametrize(
    "model, wishes, code, words",
    [
        ("tr010", {"address": NEIGHBOUR_ADDRESS}, "clash", "neighbour"),
        ("gm7701", {"address": NEIGHBOUR_ADDRESS, "protocol": "modbus-rtu"}, "clash", "neighbour"),
        ("tr010", {"address": 30}, "clash", "another device already answers"),
        ("tr010", {"address": 0}, "bad-value", "1 to 247"),
        ("tr010", {"format": "8S1"}, "bad-value", "8N2, 8O1, 8E1, 8N1"),
        ("tr010", {"mode": 1}, "bad-value", "mode"),
        ("tr010", {}, "bad-value", "send any of"),
        ("sj101t", {"address": 31}, "bad-value", "1 to 30"),
        ("sj101t", {"baud": 115200}, "bad-value", "9600, 14400"),
        ("mavin", {"address": 0x3E}, "bad-value", "0x3E"),
        ("mavin", {"address": 0xBF, "protocol": "modbus-rtu"}, "bad-value", "0xBF"),
        ("gm7701", {"format": "8E1"}, "bad-value", "7E1"),
    ],
)
def test_a_change_that_would_lose_a_module_is_refused(bench, model, wishes, code, words):
    it = bench(model)
    it.world.line.modules.append(sim.create("tr010", address=30))
    before = it.stored()
    got_code, message = refusal(it.post("line", **wishes))
    assert got_code == code and words in message
    assert it.stored() == before and not (it.world.gateway.locks or it.world.gateway.jobs)


def test_with_a_full_disk_the_module_is_left_alone(bench, monkeypatch):
    def full(*_):
        raise OSError(28)

    it = bench("mavin")
    monkeypatch.setattr(storage, "replace_file", full)
    assert refusal(it.post("line", address=0x20))[0] == "storage"
    assert_in_step(it, address=0x11)


class TestUset:
    WISHES = {"protocol": "modbus-rtu", "address": 3, "baud": 115200, "format": "8N1"}

    @pytest.mark.parametrize("lost", [b"none", b"USET1", b"USET2", b"USET3"])
    def test_two_power_cycles_move_it_whichever_reply_is_lost(self, bench, lost):
        it = bench("gm7701")
        reply = it.post("line", **self.WISHES)
        assert (reply.status, reply.json["state"]) == (202, "listening")
        assert refusal(it.set(decimals=1))[0] == "busy"
        it.sim.power_off()
        it.world.run(ms=1500)
        assert it.scale(2)["quality"] == "offline"
        it.lose_reply(lambda frame: lost in frame)
        it.sim.power_on(it.world.clock.now_us)
        it.world.run(ms=2000)
        assert (it.get("line")["state"], it.scale(2)["quality"]) == ("pending", "ok")
        it.power_cycle()
        assert_in_step(it, **self.WISHES)

    def test_a_replacement_is_given_the_configured_settings(self, bench):
        it = bench("gm7701", **self.WISHES)
        it.sim = it.world.line.modules[0] = sim.create("gm7701")
        it.post("line", address=3)
        for _ in range(2):
            it.power_cycle()
            it.world.run(ms=1500)
        assert_in_step(it, **self.WISHES)

    def test_two_modules_switched_on_together_are_both_left_alone(self, bench, monkeypatch):
        monkeypatch.setattr(uset, "_LISTEN_MS", 3000)
        it = bench("gm7701")
        other = sim.create("gm7701", address=2)
        other.reply_delay_us = 3000
        it.world.line.modules.append(other)
        it.post("line", **self.WISHES)
        for each in (it.sim, other):
            each.power_off()
            each.power_on(it.world.clock.now_us)
        it.world.run(ms=3500)
        assert "only this one" in it.get("line")["message"] and "pending" not in it.stored()
        assert not any(b"USET3" in frame for frame in it.sent())

    def test_it_gives_up(self, bench, monkeypatch):
        monkeypatch.setattr(uset, "_LISTEN_MS", 3000)
        it = bench("gm7701")
        it.post("line", **self.WISHES)
        it.world.run(ms=4000)
        assert it.get("line")["state"] == "failed" and "pending" not in it.stored()
        assert it.scale(9)["quality"] == "ok"

    def test_it_can_be_cancelled(self, bench):
        it = bench("gm7701")
        it.post("line", **self.WISHES)
        assert done(it.world.request("DELETE", "/api/modules/it/line"))["state"] == "settled"
        assert_in_step(it, protocol="gm-sp1")
