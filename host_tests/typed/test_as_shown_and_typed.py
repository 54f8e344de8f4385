"""What a person saw guards a zero, and a configuration takes what a Chinese keyboard gives."""

import json

import pytest

from support import deck
from support.variants import one_scale
from weighgate.config import load


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ({"expected_gross": 50}, 200),
        ({"expected_gross": 59.5}, 200),
        ({"expected_gross": 18}, 409),
        ({"expected_gross": -50}, 409),
        ({"expected_gross": "much"}, 422),
        ([], 200),
    ],
)
def test_zero_is_refused_unless_the_weight_is_the_expected_one(make_world, body, status):
    world = make_world(one_scale("gm7701"))
    world.sims["m"].set_load(50)
    world.run_until_online()
    assert world.post("/api/scales/1/zero", body).status == status
    assert world.get("/api/scales/1")["gross"] == (0 if status == 200 else 50)


def test_full_width_signs_and_a_unit_that_comes_from_the_cells():
    config = deck.configuration(capacity="0.6吨", unit=None, record={"above": "５０公斤"})
    config["scales"].reverse()  # the platform comes before its cells
    config["scales"][-1]["unit"], config["scales"][-2]["unit"] = "ｋｇ", "公斤"
    config["setpoints"] = [{"id": "１", "scale": deck.PLATFORM, "on_at": "0.5 t", "off_at": 1}]
    config |= {"version": 1, "modbus": {"tcp": {"port": "５０２０"}}}
    config["wifi"] = {
        "ssid": "厅１",
        "ip": "１０。0。0。５",
        "netmask": "255.0.0.0",
        "gateway": "10.0.0.1",
    }
    read = load(json.dumps(config).encode())
    platform = read["scales"][0]
    assert (platform["capacity"], platform["record"]["above"]) == ("600", "50")
    assert {each["unit"] for each in read["scales"][1:]} == {"kg"}
    assert (read["setpoints"][0]["on_at"], read["modbus"]["tcp"]["port"]) == ("500", 5020)
    assert (read["wifi"]["ssid"], read["wifi"]["ip"]) == ("厅１", "10.0.0.5")
