"""Tick counters wrap, and a module stays dead for longer than they can count."""

import struct

import pytest

from support.variants import every_variant, one_scale
from support.wiretap import weight_in
from support.world import FIELD, PLC
from weighgate_tools.sim.modbus import rtu_frame
from weighgate_tools.soak.fake_site import FakeSite

BOTH_WRAP_US = (1 << 30) * 1000
DAY_US = 86_400_000_000
READ_WEIGHT = rtu_frame(bytes.fromhex("01 03 0064 0004"))


def site_with(variant, start_us=0):
    rtu = {"port": PLC, "address": 1, "baud": 19200, "format": "8E1"}
    document = {"version": 1, **one_scale(*variant), "modbus": {"rtu": rtu}}
    fake = FakeSite(document, start_us, idle_interrupt=True)
    fake.simulators["m"].set_load(1000)
    return fake


def registers(fake, first, count):
    out = bytearray(2 * count)
    fake.site.image.read(first, count, out, 0)
    return struct.unpack(f">{count}H", out)


def traffic(variant, start_us):
    """Both ports' transcripts, counted from the start, with a PLC that reads every 20 ms."""
    fake = site_with(variant, start_us)
    transcript = fake.lines[FIELD].transcript = fake.lines[PLC].transcript = []
    for _ in range(22):
        fake.lines[PLC].inject(READ_WEIGHT)
        fake.run_for(20_000)
    assert weight_in(registers(fake, 100, 4)) == (1000, 0)
    return [(time_us - start_us, direction, data) for time_us, direction, data in transcript]


@every_variant
def test_the_wires_look_the_same_when_both_counters_wrap_in_mid_frame(variant):
    usual = traffic(variant, 0)
    for frame_us, _, _ in usual[-8:]:
        wrap_ms = frame_us // 1000 + 1
        assert traffic(variant, BOTH_WRAP_US - 1000 * wrap_ms) == usual


@every_variant
def test_a_weight_goes_offline_on_time_across_the_wrap(variant):
    fake = site_with(variant, BOTH_WRAP_US - 1_000_000)
    fake.run_for(600_000)
    fake.simulators["m"].power_off()
    fake.run_for(850_000)
    assert 850 <= registers(fake, 1008, 1)[0] < 1000 and weight_in(registers(fake, 100, 4))
    fake.run_for(150_000)
    assert weight_in(registers(fake, 100, 4)) is None


@pytest.mark.parametrize("variant", [("mavin", "mavin-ascii")], ids=" ".join)
def test_a_module_dead_for_30_days_never_looks_fresh(variant):
    """The clock leaps by 8 minutes, and walks where the ticks come round to the last sample's."""
    fake = site_with(variant)
    fake.run_for(1_000_000)
    simulator, scale = fake.simulators["m"], fake.site.scales.get(1)
    simulator.power_off()
    fake.run_for(70_000_000)
    age_ms = 0
    while fake.clock.now_us < 30 * DAY_US:
        to_wrap_us = min(-fake.clock.now_us % (BOTH_WRAP_US // 2), 480_000_000)
        walking = to_wrap_us < 1_000_000 or fake.clock.now_us % (BOTH_WRAP_US // 2) < 3_000_000
        fake.clock.advance(0 if walking else to_wrap_us - 500_000)
        fake.step()
        assert weight_in(registers(fake, 100, 4)) is None
        assert registers(fake, 1008, 1) == (0xFFFF,)
        age_ms, before_ms = scale.age_ms(fake.clock.ticks_ms()), age_ms
        assert age_ms >= min(before_ms, DAY_US // 1000)
    simulator.power_on(fake.clock.now_us)
    fake.run_for(simulator.startup_us + 6_000_000)
    assert weight_in(registers(fake, 100, 4)) == (1000, 0)


@pytest.mark.parametrize("idle_minutes", [8, 10, 17, 19])
def test_the_slave_answers_after_a_silence_longer_than_the_ticks_can_tell(idle_minutes):
    fake = FakeSite({"version": 1, "modbus": {"rtu": {"port": PLC}}}, idle_interrupt=True)
    line = fake.lines[PLC]
    write = rtu_frame(bytes.fromhex("01 06 02BE 0007"))
    for _ in range(2):
        line.transcript = []
        line.inject(write, 1000)
        fake.run_for(100_000)
        assert [entry[1:] for entry in line.transcript] == [("in", write), ("out", write)]
        for _ in range(idle_minutes):
            fake.clock.advance(60_000_000)
            fake.run_for(1000)
