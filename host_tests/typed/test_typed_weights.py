"""Weights as people type them: the rules, and each place where one can be typed."""

import json
import random
import struct
import subprocess
from decimal import Decimal

import pytest

from support.bench_module import Bench
from support.variants import every_variant
from support.world import module, scale
from weighgate.config import load
from weighgate.typed_weight import to_plain
from weighgate_tools import interpreter, sources

TWELVE_AND_A_HALF = ["12,5", "12.5 kg", "12500 g", "12。5", "１２．５", "１２，５ＫＧ", "12.5公斤"]
NOISY = ["20.200000000000003", "20.199999999999996", "20.200001", "20.200000762939453", "2.02e1"]
REALLY_LONG = ["20.200002", "20.20001", "1.0000000001", "0.3333333333333333", "20.2000001"]
IN_KG = {
    **dict.fromkeys(TWELVE_AND_A_HALF, "12.5"),
    "\u3000 12.5Kg ": "12.5",
    "0,0125 t": "12.5",
    "5 g": "0.005",
    "2 吨": "2000",
    "0,250": "0.25",
    ",5": "0.5",
    "1.250": "1.25",
    "1,25": "1.25",
    "1,2500": "1.25",
    "1250,125": "1250.125",
    "1,250.5": "1250.5",
    "1.250,5": "1250.5",
    "1 250,125": "1250.125",
    "1'250": "1250",
    "1,250,000 g": "1250",
    "−3": "-3",
    "16777217.001": "16777217.001",
    **dict.fromkeys(NOISY, "20.2"),
    "0.30000000000000004": "0.3",
    "-0.09999999999999432": "-0.1",
    "-5.551115123125783e-17": "0",
    "1234567.2000000002": "1234567.2",
    "0.100000001": "0.1",
    "1e-05": "0.00001",
    "1.5E+3 g": "1.5",
    **{text: text for text in REALLY_LONG},
}
REFUSED = {
    "1,250": "1,250 is ambiguous: write 1250 or 1.250",
    "１２，５００ g": "12,500 is ambiguous: write 12500 or 12.500",
    "-1,250": "1,250 is ambiguous: write 1250 or 1.250",
    "5 lb": "lb cannot be turned exactly into kg",
    **{
        text: f'"{text}" is not a number; write it like 12.5'
        for text in (
            "",
            "kg",
            "1e",
            "1e999",
            "1e1-1",
            "12 5",
            "1.2.3",
            "1.2,5",
            "12,5,0",
            "1,25.0",
            "--3",
            "5 斤",
        )
    },
}


@pytest.mark.parametrize(("typed", "meant"), IN_KG.items())
def test_what_is_understood(typed, meant):
    assert to_plain(typed, "kg") == meant


@pytest.mark.parametrize(("typed", "message"), REFUSED.items())
def test_what_is_refused(typed, message):
    with pytest.raises(ValueError) as refusal:
        to_plain(typed, "kg")
    assert str(refusal.value) == message


def test_nothing_is_guessed():
    with pytest.raises(ValueError, match="no unit is set for this, so leave out g"):
        to_plain("12500 g", None)
    with pytest.raises(ValueError, match="is not a number"):
        to_plain("1" + " " * 50 + "t", "kg")


def test_a_programs_arithmetic_gives_the_weight_that_was_meant():
    dice = random.Random(1)
    for _ in range(3000):
        places = dice.randrange(5)
        a, b = (Decimal(dice.randrange(10 ** dice.randint(1, 6))).scaleb(-places) for _ in "ab")
        assert Decimal(to_plain(float(a) + float(b), "kg")) == a + b
        assert Decimal(to_plain(float(a) - float(b), "kg")) == a - b
        (single,) = struct.unpack("f", struct.pack("f", a))
        assert Decimal(to_plain(single, "kg")) == a


def test_micropython_reads_them_alike():
    script = f"""
import json, sys
sys.path.insert(0, {str(sources.package_dir("weighgate").parent)!r})
from weighgate.typed_weight import to_plain
for typed in {[*IN_KG, *REFUSED]!r}:
    try:
        print(json.dumps(to_plain(typed, "kg")))
    except ValueError as error:
        print(json.dumps(str(error)))
"""
    if not (micropython := interpreter.micropython_command()):
        pytest.skip("there is no unix MicroPython")
    printed = subprocess.check_output([*micropython, "-c", script], text=True, timeout=60)
    expected = [*IN_KG.values(), *REFUSED.values()]
    assert [json.loads(line) for line in printed.splitlines()] == expected


def hundred_kg(make_world, model, protocol):
    bench = Bench(make_world, model, protocol)
    assert bench.set(decimals=2, capacity="100 kg").json["values"]["capacity"] == 100
    assert bench.world.post("/api/scales/1/check", {"confirm": True}).status == 200
    bench.until_ok()
    return bench


def preset(bench, tare, scale_id=1):
    reply = bench.world.post(f"/api/scales/{scale_id}/preset-tare", {"tare": tare}).json
    return reply["error"]["message"] if "error" in reply else reply["tare"]


@every_variant
def test_a_preset_tare_is_typed_freely_and_held_to_the_capacity(make_world, model, protocol):
    bench = hundred_kg(make_world, model, protocol)
    assert preset(bench, "12500 g") == Decimal("12.5")
    assert preset(bench, "1,250") == "tare: 1,250 is ambiguous: write 1250 or 1.250"
    assert preset(bench, "12505 g") == "tare: 12.505 has more than 2 decimals"
    assert preset(bench, "-3") == "tare: it cannot be negative; use 0 or more"
    too_much = "tare: it is more than the scale's capacity; use 0 to 100.00 kg"
    assert preset(bench, 99999) == preset(bench, "100,01") == preset(bench, "9" * 20) == too_much
    assert bench.scale()["tare"] == Decimal("12.5")
    assert preset(bench, "0,1 t") == 100


@pytest.mark.parametrize("noisy", [float(text) for text in NOISY])
def test_a_floats_noise_is_removed_wherever_a_weight_is_given(make_world, noisy):
    meant = Decimal("20.2")
    bench = hundred_kg(make_world, "gm7701", "modbus-rtu")
    assert preset(bench, noisy) == meant
    assert preset(bench, 20.201) == "tare: 20.201 has more than 2 decimals"
    assert preset(bench, 1e-05) == "tare: 0.00001 has more than 2 decimals"
    bench.calibration(confirm=True)
    bench.calibration("zero")
    bench.load(3000)
    assert bench.calibration("span", weight=noisy).json["reading"] == meant


@pytest.mark.parametrize("noisy", [float(text) for text in NOISY])
def test_so_it_is_in_the_configuration_and_a_set_point(make_world, noisy):
    config = {
        "modules": [module("m", "gm7701")],
        "scales": [scale(1, "m", record={"above": noisy})],
        "setpoints": [{"id": 1, "scale": 1, "on_at": 30, "off_at": -noisy}],
    }
    checked = load(json.dumps(config).encode())
    assert checked["scales"][0]["record"]["above"] == "20.2"
    assert checked["setpoints"][0]["off_at"] == "-20.2"
    reply = make_world(config).request("PUT", "/api/setpoints/1", {"on_at": noisy})
    assert reply.json["on_at"] == Decimal("20.2")


def test_the_capacity_is_that_of_the_channel(make_world):
    bench = Bench(make_world, "sj101t", channel=7)
    bench.sim.set_capacity(70, 7)
    assert preset(bench, 71).endswith("use 0 to 70 kg")


def test_the_capacity_is_read_in_the_modules_word_order(make_world):
    bench = hundred_kg(make_world, "gm7701", "modbus-rtu")
    assert bench.set(low_byte_first=True).status == 200
    bench.until_ok()
    assert preset(bench, 101).endswith("use 0 to 100.00 kg")


def test_a_sum_takes_a_tare_up_to_its_members_capacities(make_world):
    bench = hundred_kg(make_world, "gm7701", "modbus-rtu")
    most = 100 + bench.world.get("/api/modules/neighbour/parameters/capacity")["value"]
    assert preset(bench, str(most), 9) == most
    assert preset(bench, str(most + 1), 9).endswith(f"use 0 to {most:.2f} kg")


def test_a_platform_takes_a_tare_up_to_its_own_capacity(make_world):
    platform = {"id": 9, "sum": [1], "unit": "kg", "capacity": "0,6 t", "interval": "200 g"}
    scales = [scale(1, "m"), platform, {"id": 10, "sum": [9]}]
    world = make_world({"modules": [module("m", "gm7701")], "scales": scales})
    world.sims["m"].set_capacity(50)
    world.run_until_online()
    for scale_id in (9, 10):
        path = f"/api/scales/{scale_id}/preset-tare"
        assert world.post(path, {"tare": 601}).json["error"]["message"].endswith("0 to 600.0 kg")
        assert world.post(path, {"tare": 300}).status == 200


@every_variant
def test_a_calibration_weight_is_typed_freely(make_world, model, protocol):
    bench = hundred_kg(make_world, model, protocol)
    bench.calibration(confirm=True)
    bench.calibration("zero")
    bench.load(3000)
    assert "ambiguous" in bench.calibration("span", weight="1,250").json["error"]["message"]
    assert bench.calibration("span", weight="20 kg").json["reading"] == 20


def test_a_weight_is_converted_into_the_unit_that_is_being_set(make_world):
    bench = Bench(make_world, "tr010")
    assert bench.set(unit="g", capacity="5 kg").json["values"]["capacity"] == 5000
    assert bench.set(capacity="6 kg").json["values"]["capacity"] == 6000


@pytest.mark.parametrize("typed", TWELVE_AND_A_HALF)
def test_the_configuration_takes_them_too(typed):
    entry = scale(1, "m", deadband=typed, record={"above": typed})
    config = load(json.dumps({"modules": [module("m", "gm7701")], "scales": [entry]}).encode())
    assert config["scales"][0]["deadband"] == config["scales"][0]["record"]["above"] == "12.5"


def test_the_register_csv_takes_a_decimal_comma(make_world):
    bench = hundred_kg(make_world, "gm7701", "modbus-rtu")
    bench.load(1250)
    text = bench.world.request("GET", "/api/registers.csv?decimal=comma").body.decode()
    assert ';1250;"12,50 kg"' in text and ";float32;12,50;" in text and "12.50" not in text
