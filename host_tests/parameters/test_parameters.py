import asyncio
import random
import struct
from decimal import Decimal

import pytest

from support.bench_module import done, refusal
from weighgate.commissioning.parameters import float32
from weighgate_tools.sim import VARIANTS


def is_write(frame):
    return frame[0] != 20 and frame[1] in (5, 6, 16)


@pytest.mark.parametrize(
    "model, protocol, expected",
    [
        ("sj101t", None, {"filter": "medium", "division": 1, "stored_baud": 38400}),
        *[
            (
                "mavin",
                protocol,
                {
                    "sample_rate": 10,
                    "filter_depth": 5,
                    "vibration_amplitude": 200,
                    "power_on_zero_range": 20,
                    "zero_range": 4,
                    "zero_tracking_range": Decimal("0.5"),
                    "last_stable_weight": -1500,
                    "internal_code": -30000,
                },
            )
            for protocol in ("mavin-ascii", "modbus-rtu")
        ],
        ("mavin", "mavin-ascii", {"origin_gravity": Decimal("9.7887")}),
        *[
            (
                "gm7701",
                protocol,
                {
                    "capacity": 10000,
                    "filter_level": 4,
                    "stability_time": Decimal("0.5"),
                    "zero_tracking_time": 1,
                    "zero_range": 20,
                    "signal_above_zero": Decimal("-1.5"),
                },
            )
            for protocol in ("gm-sp1", "modbus-rtu")
        ],
        (
            "tr010",
            None,
            {
                "filter_strength": 3,
                "stability_range": 4,
                "zero_range": 4,
                "calibration_factor": 1,
                "model_code": "0x4433",
                "held_gross": -1500,
                "gross_code": -30000,
            },
        ),
    ],
)
def test_a_new_module_reads_as_its_manual_says(bench, model, protocol, expected):
    it = bench(model, protocol)
    it.load(-1500)
    values = it.values()
    assert {name: values[name] for name in expected} == expected


def test_converter_codes_read_the_same_in_both_mavin_protocols(bench):
    codes = []
    for protocol in ("mavin-ascii", "modbus-rtu"):
        it = bench("mavin", protocol)
        it.load(-90000)
        codes.append((it.value("raw_code"), it.value("zero_code")))
    assert codes[0] == codes[1] and codes[0][0] < 0


def test_each_sj101t_channel_has_its_own_values(bench):
    it = bench("sj101t")
    for channel in (2, 7):
        values = {"decimals": channel % 4, "capacity": 10 * channel}
        done(it.post("parameters", channel=channel, values=values))
    done(it.do("set_power_on_zero", off_mask=0b1000010))
    it.sim.set_condition("overload", channel=2)
    two, seven, eight = (it.values(channel) for channel in (2, 7, 8))
    assert (two["capacity"], two["decimals_in_use"], two["power_on_zero"]) == (20, 2, "off")
    assert (seven["capacity"], seven["decimals_in_use"], seven["power_on_zero"]) == (70, 3, "off")
    assert (eight["decimals_in_use"], eight["power_on_zero"]) == (0, "on")
    assert int(two["status"], 16) & 4 and eight["status"] == "0x0082"


def test_the_sj101t_replies_that_its_manual_misdraws_are_taken(bench):
    it = bench("sj101t")
    it.sim.one_byte_calibration_status = it.sim.misdrawn_capacity_reply = True
    assert done(it.set(capacity=1234))["changed"] == ["capacity"]
    assert it.value("calibration_status") == "0x0000"
    assert it.world.site.module("it").timeouts == 0


@pytest.mark.parametrize("half_degrees, celsius", [(51, "25.5"), (-20, "-10.0")])
def test_tr010_temperature(bench, half_degrees, celsius):
    it = bench("tr010")
    it.sim.half_degrees_celsius = half_degrees
    assert str(it.value("temperature")) == celsius


def test_tr010_io_line_and_flags_that_share_a_register(bench):
    it = bench("tr010")
    assert refusal(it.set(output_closed=True))[1].endswith("first set io_mode to output")
    done(it.set(io_mode="output", output_closed=True, creep_compensation=True))
    assert it.sim.output_closed
    done(it.set(io_mode="input", flicker_suppression="on"))
    it.sim.input_closed = True
    values = it.values()
    assert values["input_closed"] and values["creep_compensation"] and values["flicker_suppression"]


@pytest.mark.parametrize("order", ["CDAB", "BADC", "DCBA"])
@pytest.mark.parametrize("swaps_single_registers", [False, True])
def test_gm7701_is_followed_into_any_byte_order(bench, order, swaps_single_registers):
    it = bench("gm7701", "modbus-rtu")
    it.sim.low_byte_order, it.sim.swaps_single_registers = order, swaps_single_registers
    it.load(1234)
    done(it.set(low_byte_first=True))
    assert it.scale()["gross"] == 1234
    done(it.set(capacity=70000, division=2, filter_level=7))
    done(it.set(low_byte_first=False))
    assert (it.value("capacity"), it.value("filter_level")) == (70000, 7)


@pytest.mark.parametrize("protocol", ["gm-sp1", "modbus-rtu"])
def test_values_that_bound_each_other_go_in_either_direction(bench, protocol):
    it = bench("gm7701", protocol)
    done(it.set(division=10, capacity=400000))
    assert refusal(it.set(division=1))[1] == "capacity: it may be at most 50000 divisions"
    done(it.set(division=1, capacity=3000))
    assert (it.value("division"), it.value("capacity")) == (1, 3000)


def test_a_value_that_another_resets_is_written_again(bench):
    it = bench("mavin")
    values = {"origin_gravity": "9.8", "local_gravity": "9.7887"}
    done(it.post("parameters", values=values, confirm=True))
    assert it.value("local_gravity") == Decimal("9.7887")


def test_weights_are_in_the_decimals_that_hold_after_the_write(bench):
    it = bench("tr010")
    it.world.post(
        "/api/modules/it/parameters", b'{"values": {"capacity": 167772.17, "decimals": 2}}'
    )
    field = it.get("parameters/capacity")
    assert (field["value"], field["unit"], field["decimals"]) == (Decimal("167772.17"), "kg", 2)


@pytest.mark.parametrize(
    "body, code, words",
    [
        ({"values": {"filter_strength": 1, "division": 3}}, "bad-value", "one of 1, 2, 5, 10"),
        ({"values": {"capacity": "1.5"}}, "bad-value", "in steps of 1"),
        ({"values": {"capacity": None}}, "bad-value", "capacity"),
        ({"values": {"capacity": [1]}}, "bad-value", "capacity"),
        ({"values": {"zero_range": True}}, "bad-value", "0 to 100 %"),
        ({"values": {"reply_delay": 200}}, "bad-value", "timeout_ms to 220"),
        ({"values": {"stored_address": 2}}, "bad-value", "line settings"),
        ({"values": {"calibration_factor": 2}}, "confirmation-needed", "calibration_factor"),
        ({"values": {"zero_code": 2}, "confirm": "no"}, "confirmation-needed", "zero_code"),
        ({"values": {"filter": 1}}, "no-such-parameter", "EH-TR010"),
        ({"values": {"decimals": 1}, "channel": 2}, "bad-value", "channel"),
        ({"values": {"decimals": 1}, "chanel": 1}, "bad-value", "chanel"),
        ({"values": []}, "bad-value", "values"),
    ],
)
def test_nothing_is_sent_unless_everything_is_right(bench, body, code, words):
    it = bench("tr010")
    got_code, message = refusal(it.post("parameters", **body))
    assert got_code == code and words in message
    assert not any(map(is_write, it.sent()))
    done(it.set(filter_strength=1))


def test_a_read_is_followed_by_a_poll_and_no_checks(bench):
    it = bench("mavin")
    it.values()
    letters = b"".join(frame[1:2] for frame in it.sent() if frame[0] == 0x11)
    assert b"KBPBEBFB" in letters


def test_an_unchanged_value_is_not_written(bench):
    it = bench("tr010")
    assert done(it.set(filter_strength=3))["changed"] == []
    assert not any(map(is_write, it.sent()))


def test_a_lost_reply_is_settled_by_reading_back(bench):
    it = bench("tr010")
    it.lose_reply(is_write, times=99)
    assert done(it.set(filter_strength=1))["changed"] == ["filter_strength"]


def test_an_echo_does_not_pass_for_a_write(bench):
    it = bench("mavin")
    it.world.line.echo = True
    it.lose_request(lambda frame: frame[1:3] == b"E\x41", times=99)
    assert refusal(it.set(sample_rate=5))[0] == "not-applied"


def test_an_acknowledged_write_that_did_nothing_is_reported(bench):
    it = bench("tr010")
    is_target = lambda frame: frame[:4] == b"\x01\x06\x00\x47"  # noqa: E731
    it.lose_request(is_target, times=99)
    it.world.line.tamper = lambda sent, replies: [(5000, sent)] if is_target(sent) else replies
    reply = it.set(filter_strength=1, zero_range=9)
    assert refusal(reply) == ("not-applied", "filter_strength: the module did not keep the value")
    assert reply.json["error"]["changed"] == ["zero_range"]


def test_a_silent_module_is_named_as_such(bench):
    it = bench("mavin")
    it.sim.power_off()
    it.world.run(ms=2000)
    assert refusal(it.set(filter_depth=1)) == ("offline", "nothing was sent to it: no reply")


def test_no_weight_is_shown_as_a_parameter_while_the_scale_has_none(bench):
    it = bench("tr010")
    it.sim.set_condition("overload")
    it.world.run(ms=300)
    field = it.get("parameters/held_gross")
    assert field["value"] is None and "beyond the scale's range" in field["error"]


def test_one_change_at_a_time(bench):
    it = bench("sj101t")

    async def both():
        path = "/api/modules/it/parameters"
        bodies = ({"values": {"filter": value}} for value in ("weak", "strong"))
        return await asyncio.gather(*(it.world.request_async("POST", path, b) for b in bodies))

    first, second = it.world.wait(both())
    assert (first.status, refusal(second)[0]) == (200, "busy")


@pytest.mark.parametrize("model, protocol", VARIANTS)
def test_new_decimals_drop_the_tares_of_the_scale_and_its_sums(bench, model, protocol):
    it = bench(model, protocol)
    it.load(500)
    done(it.world.post("/api/scales/1/tare"))
    done(it.world.post("/api/scales/9/preset-tare", {"tare": 7}))
    assert "tare" not in (done(it.set(division=2))["notice"] or "") and it.scale()["tare"] == 500
    notice = done(it.set(decimals=1))["notice"]
    assert "decimals or unit were changed" in notice and "tare was dropped" in notice
    done(it.world.post("/api/scales/1/check", {"confirm": True}))
    it.load(500)
    assert [(it.scale(n)["tare"], it.scale(n)["net"]) for n in (1, 9)] == [(0, 50), (0, 50)]


def test_no_weight_is_served_halfway_through_a_change_of_its_meaning(bench):
    it = bench("tr010")
    it.load(1000)
    served, table = set(), it.world.site.scales
    show = table.show

    def watch(scale):
        if scale.id == 1 and scale.quality() == "ok":
            served.add((scale.gross, scale.decimals()))
        show(scale)

    table.show = watch
    done(it.post("parameters", values={"decimals": 1, "calibration_factor": 10}, confirm=True))
    assert served <= {(1000, 0)}
    done(it.world.post("/api/scales/1/check", {"confirm": True}))
    it.load(1000)
    assert served - {(1000, 0)} == {(10000, 1)}


def test_float32_agrees_with_the_processor_and_survives_the_round_trip():
    draw = random.Random(7)
    for _ in range(300):
        counts, decimals = draw.randint(-(10**9), 10**9), draw.randint(0, 12)
        bits = float32.from_decimal(counts, decimals)
        assert struct.pack(">i", bits) == struct.pack(">f", counts / 10**decimals)
        assert float32.from_decimal(*float32.to_decimal(bits)) == bits
    assert float32.to_decimal(0x3F8CCCCD) == (11, 1)
    assert float32.to_decimal(0) == (0, 0)
    assert float32.to_decimal(0x7FC00000) is None
