"""The transceiver hands our own request back to us."""

import pytest

from support.variants import every_variant
from weighgate.families.mavin.framing import MavinQuery
from weighgate.polling.command import NoReply, ask

either_setting = pytest.mark.parametrize("echo", [True, False], ids=["echo on", "echo off"])


def make_deaf_to(simulator, frame):
    hear = simulator.hear
    simulator.hear = lambda heard, *line: None if heard == frame else hear(heard, *line)


@every_variant
@either_setting
@pytest.mark.parametrize("line_echoes", [True, False], ids=["echoing line", "plain line"])
def test_reads_work_and_a_wrong_setting_is_named(tap_on, variant, echo, line_echoes):
    tap = tap_on(variant, line_echoes=line_echoes, echo=echo).start()
    tap.simulator.set_load(-7)
    tap.world.run(ms=400)
    assert tap.served == [1000, -7]
    health = tap.health()
    assert (health["timeouts"], health["checksum_errors"]) == (0, 0)
    if echo == line_echoes:
        assert health["hint"] is None
    else:
        assert f"turn echo {'on' if line_echoes else 'off'}" in health["hint"]


@every_variant
@either_setting
def test_the_echo_of_a_zero_that_no_module_heard_is_no_success(tap_on, variant, echo):
    tap = tap_on(variant, line_echoes=True, echo=echo).start()
    zero = tap.module.driver.zero(1).frame
    make_deaf_to(tap.simulator, zero)
    reply = tap.world.post("/api/scales/1/zero")
    assert reply.json["error"]["code"] == "unknown-outcome"
    assert tap.transcript().count("> " + zero.hex(" ").upper()) == 1
    assert tap.served == [1000]


@every_variant
@pytest.mark.parametrize("echo, line_echoes", [(True, True), (False, True), (True, False)])
def test_a_zero_that_was_heard_succeeds(tap_on, variant, echo, line_echoes):
    tap = tap_on(variant, line_echoes=line_echoes, echo=echo).start()
    assert tap.world.post("/api/scales/1/zero").status == 200
    assert tap.served == [1000, 0]


@either_setting
def test_a_mavin_write_whose_success_reply_equals_its_request(tap_on, echo):
    tap = tap_on(("mavin", "mavin-ascii"), line_echoes=True, echo=echo).start()
    one_decimal = MavinQuery(0x11, b"J", b"A", 1)
    assert tap.world.wait(ask(tap.module, one_decimal)) == b"A"
    assert tap.transcript()[:2] == ["> 11 4A 41 1C 0D", "< 11 4A 41 1C 0D"]
    make_deaf_to(tap.simulator, one_decimal.frame)
    with pytest.raises(NoReply):
        tap.world.wait(ask(tap.module, one_decimal))


@every_variant
def test_an_echo_alone_never_becomes_a_weight(tap_on, variant):
    tap = tap_on(variant, line_echoes=True)
    tap.simulator.power_off()
    tap.world.run(ms=12_000)
    assert tap.served == [None]
    assert "turn echo on" in tap.health()["hint"]
