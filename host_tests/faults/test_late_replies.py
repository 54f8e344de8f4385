"""A reply comes after its time-out. It holds 111, which must never be served."""

import pytest

from support.variants import every_variant
from weighgate.polling.command import NoReply, ask
from weighgate.wire import modbus


def hold_back_one_reply(tap, request, then_answers):
    """The reply to `request` comes only when the next request is out, as if it were its answer."""
    held = []

    def tamper(heard, replies):
        if not held:
            if heard != request:
                return replies
            held.append(replies[0])
            tap.simulator.set_load(222)
            return []
        tap.line.tamper = None
        delay_us, late = held[0]
        after_us = delay_us + tap.wire_us(len(late) + 4)
        return [(delay_us, late)] + [(after_us, reply) for _, reply in replies if then_answers]

    tap.line.tamper = tamper


def test_the_next_request_is_one_that_the_late_reply_does_not_fit(tap_on):
    tap = tap_on(("mavin", "mavin-ascii")).start()
    tap.simulator.set_load(111)
    hold_back_one_reply(tap, tap.module.driver.poll.frame, then_answers=True)
    tap.wait_for(222)
    assert tap.transcript() == [
        "> 11 42 3F 12 0D",  # weight? No reply in time.
        "> 11 4B 3F 1B 0D",  # division?
        "< 11 42 3F 36 30 30 30 48 20 0D",  # 111, late
        "< 11 4B 41 1D 0D",
        "> 11 4A 3F 1A 0D",  # decimals?
        "< 11 4A 40 1B 0D",
        "> 11 42 3F 12 0D",  # weight?
        "< 11 42 3E 3D 30 30 30 48 26 0D",  # 222
    ]
    assert tap.served == [1000, 222]


@every_variant
@pytest.mark.parametrize("then_answers", [True, False])
def test_a_late_reply_lands_in_the_next_turn(tap_on, variant, then_answers):
    tap = tap_on(variant).start()
    tap.simulator.set_load(111)
    hold_back_one_reply(tap, tap.module.driver.poll.frame, then_answers)
    tap.wait_for(222)
    assert 111 not in tap.served


@every_variant
@pytest.mark.parametrize("late_ms", [130, 205, 310, 420, 650, 1300])
def test_a_module_that_stalls_and_then_works_off_its_queue(tap_on, variant, late_ms):
    tap = tap_on(variant).start()
    clock = tap.world.clock
    free_us = None

    def in_order(request, replies):
        nonlocal free_us
        heard_us = clock.now_us + tap.wire_us(len(request))
        if free_us is None:
            free_us = heard_us + 1000 * late_ms
            tap.simulator.set_load(222)
        replies = [(max(delay_us, free_us - heard_us), reply) for delay_us, reply in replies]
        for delay_us, reply in replies:
            free_us = heard_us + delay_us + tap.wire_us(len(reply) + 4)
        return replies

    tap.simulator.set_load(111)
    tap.line.tamper = in_order
    tap.wait_for(222)
    assert 111 not in tap.served


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
def test_a_late_parameter_is_not_taken_for_the_next_of_equal_length(tap_on, protocol):
    tap = tap_on(("gm7701", protocol)).start()
    tap.simulator.set_parameter("FL", 3)
    filter_level, zero_range = (
        tap.module.driver.query(modbus.request(3, register, 1)) for register in (100, 105)
    )
    hold_back_one_reply(tap, filter_level.frame, then_answers=True)
    with pytest.raises(NoReply):
        tap.world.wait(ask(tap.module, filter_level))
    assert tap.world.wait(ask(tap.module, zero_range)) == bytes([0, 20])
    assert tap.served == [1000, 222]  # and the 3 was not taken for the decimals


@pytest.mark.parametrize(
    "variant, register", [(("gm7701", "modbus-rtu"), 101), (("mavin", "modbus-rtu"), 18)]
)
@pytest.mark.parametrize("earlier_failures", [0, 1])
def test_a_late_parameter_is_not_taken_for_the_decimals(
    tap_on, variant, register, earlier_failures
):
    tap = tap_on(variant).start()
    for _ in range(earlier_failures):
        tap.on_next_poll(1000, lambda delay_us, reply: [])
        tap.world.run(ms=500)
    query = tap.module.driver.query(modbus.request(3, register, 1))  # it holds 1 or 2
    hold_back_one_reply(tap, query.frame, then_answers=False)
    with pytest.raises(NoReply):
        tap.world.wait(ask(tap.module, query))
    tap.world.run(ms=2000)
    assert tap.served == [1000, 222]
