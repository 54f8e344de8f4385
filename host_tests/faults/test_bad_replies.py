"""Stray bytes, and replies cut short, split, corrupted, foreign, doubled or drowned."""

import random

import pytest

from support.variants import every_variant
from weighgate.polling.command import ask
from weighgate.wire import modbus
from weighgate_tools import sim
from weighgate_tools.soak import damage, frames


def test_a_stray_zero_before_the_reply(tap_on):
    tap = tap_on(("sj101t", "modbus-rtu")).start()
    tap.line.tamper = lambda request, replies: [(at, b"\x00" + reply) for at, reply in replies]
    data = tap.world.wait(ask(tap.module, tap.module.driver.query(modbus.request(3, 0, 2))))
    assert tap.transcript()[:2] == [
        "> 01 03 00 00 00 02 C4 0B",
        "< 00 01 03 04 00 00 03 E8 FA 8D",
    ]
    assert int.from_bytes(data, "big") == 1000


@every_variant
@pytest.mark.parametrize("before, after", [(b"\x00", b""), (b"\xff\x00", b"\x00"), (None, b"")])
def test_stray_bytes_cost_no_sample(tap_on, variant, before, after):
    """None is a byte that looks like the start of the reply."""
    tap = tap_on(variant)
    tap.line.tamper = lambda request, replies: [
        (delay_us, (before or reply[:1]) + reply + after) for delay_us, reply in replies
    ]
    tap.start().world.run(ms=500)
    assert tap.served == [1000]
    assert tap.health()["last_error"] is None


@every_variant
@pytest.mark.parametrize("kept", [1, 4, -1])
def test_a_reply_cut_short(tap_on, variant, kept):
    tap = tap_on(variant).start()
    tap.on_next_poll(111, lambda delay_us, reply: [(delay_us, reply[:kept])])
    tap.world.run(ms=1200)
    assert tap.served == [1000]
    assert tap.health()["last_error"] == "the reply was cut short"


@every_variant
def test_a_reply_split_by_pauses_is_put_together(tap_on, variant):
    tap = tap_on(variant).start()

    def in_three_parts(delay_us, reply):
        cuts = ((0, 1), (1, len(reply) - 1), (len(reply) - 1, None))
        return [
            (delay_us + 16_000 * part + tap.wire_us(start), reply[start:end])
            for part, (start, end) in enumerate(cuts)
        ]

    tap.on_next_poll(111, in_three_parts)
    tap.world.run(ms=300)
    assert tap.served == [1000, 111, 1000]


@every_variant
def test_a_corrupted_reply_is_counted_and_not_served(tap_on, variant):
    tap = tap_on(variant).start()
    tap.on_next_poll(111, lambda at, reply: [(at, frames.flip(reply, 8 * (len(reply) - 6)))])
    tap.world.run(ms=1200)
    assert tap.served == [1000]
    assert tap.health()["checksum_errors"] == 1


@every_variant
def test_no_single_flipped_bit_changes_a_weight(variant):
    bench = damage.Bench(*variant)
    # Among these are loads whose Mavin checksum is 0x0E, which stands for two sums.
    for load in (0, 1, 2, 3, 4, 17, 18, -9666, 999_999):
        sound = bench.reply_for(load)
        bench.settle_on(sound)
        truth = bench.served()
        assert truth[0] == load
        for bit in range(8 * len(sound)):
            if bench.feed(frames.flip(sound, bit)):
                assert bench.served() == truth
                bench.settle_on(sound)


@every_variant
def test_a_reply_from_another_address(tap_on, variant):
    tap = tap_on(variant).start()
    tap.on_next_poll(111, lambda at, reply: [(at, frames.from_another_address(variant[1], reply))])
    tap.world.run(ms=1200)
    assert tap.served == [1000]
    assert "not this module's reply" in tap.health()["last_error"]


def add_twin(tap, variant, delay_us):
    twin = sim.create(*variant)
    twin.set_load(2345)
    twin.reply_delay_us = delay_us
    tap.line.modules.append(twin)
    return twin


@every_variant
@pytest.mark.parametrize("lag_us", [0, 700, 25_000], ids=["in step", "overlapping", "behind"])
def test_two_modules_on_one_address_give_no_weight(tap_on, variant, lag_us):
    tap = tap_on(variant)
    tap.simulator.reply_delay_us = 2000
    twin = add_twin(tap, variant, 2000 + lag_us)
    tap.world.run(ms=20_000)
    assert tap.served == [None]
    if lag_us == 25_000:
        assert "two modules" in tap.world.get("/api/scales/1")["reason"]
    twin.power_off()
    tap.wait_for(1000)


@every_variant
@pytest.mark.parametrize("twin_is_first", [False, True])
def test_a_second_module_joins_a_running_line(tap_on, variant, twin_is_first):
    tap = tap_on(variant)
    tap.simulator.reply_delay_us = 24_000 if twin_is_first else 2000
    tap.start()
    add_twin(tap, variant, 2000 if twin_is_first else 24_000)
    tap.wait_for(None, within_ms=1200)
    tap.served.clear()
    tap.world.run(ms=12_000)
    assert tap.served == [None]


@every_variant
def test_a_second_module_is_not_believed_when_noise_hits_the_first(tap_on, variant):
    tap = tap_on(variant).start()
    tap.on_next_poll(
        2345, lambda at, reply: [(at, b"\xff" * len(reply)), (at + tap.wire_us(len(reply)), reply)]
    )
    tap.world.run(ms=1200)
    assert tap.served == [1000]


@every_variant
@pytest.mark.parametrize("pause_chars", [0, 2, 30])
def test_a_device_that_babbles(tap_on, variant, pause_chars):
    tap = tap_on(variant).start()
    noise = random.Random(1).randbytes
    for at_us in range(0, 3_000_000, tap.wire_us(60 + pause_chars)):
        tap.line.inject(noise(60), at_us)
    heartbeat = tap.world.registers(1, 1)[0]
    tap.world.run(ms=2900)
    assert set(tap.served) <= {1000, None}
    assert tap.world.registers(1, 1)[0] > heartbeat + 10
    if pause_chars == 0:
        assert tap.weight() is None
        assert tap.health()["last_error"] == "the line is never quiet"
    tap.simulator.set_load(222)
    tap.wait_for(222, within_ms=6100)


@pytest.mark.parametrize("damaged_byte", [4, 8], ids=["gross", "tare"])
def test_the_guard_holds_back_damage_that_fits_the_checksum(damaged_byte):
    bench = damage.Bench("tr010", "modbus-rtu", guard_counts=10)
    sound = bench.reply_for(1000)
    bench.settle_on(sound)
    assert bench.feed(frames.seal("modbus-rtu", frames.flip(sound[:-2], 8 * damaged_byte)))
    assert bench.served()[0] == 1000
    bench.simulator.tare = 400
    bench.settle_on(bench.reply_for(1000))
    assert bench.served()[0] == 600
