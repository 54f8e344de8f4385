"""What is allowed, but will not work as meant, is said by every way of checking it."""

import json

import pytest

from support.world import module, scale
from weighgate import config
from weighgate.config.warnings import warnings
from weighgate_tools import cli


def pair(first=None, second=None, **sections):
    modules = [
        module(f"m{n}", "gm7701", address=n, **(own or {})) for n, own in ((1, first), (2, second))
    ]
    return {"modules": modules, "scales": [scale(n, f"m{n}") for n in (1, 2)], **sections}


def said(site):
    return warnings(config.load(json.dumps({"version": 1, **site}).encode()))


@pytest.mark.parametrize(
    "timeout_ms, live, stays_valid",
    [
        (3000, {}, False),
        (750, {}, True),
        (600, {"poll_ms": 200}, True),
        (1500, {"poll_ms": 1000}, True),
        (3000, {"offline_ms": 4000}, True),
    ],
)
def test_a_live_module_stays_valid_unless_that_was_warned_of(
    make_world, timeout_ms, live, stays_valid
):
    site = pair({"timeout_ms": timeout_ms}, live)
    world = make_world(site)
    world.run_until_online()
    world.sims["m1"].power_off()
    qualities = set()
    for _ in range(400):
        world.run(ms=50)
        world.site.freshness.expire()
        qualities.add(world.site.scales.find(2).quality())
    assert (qualities == {"ok"}, not said(site)) == (stays_valid, stays_valid)


def test_a_long_wait_harms_nobody_on_a_port_of_its_own():
    site = pair({"timeout_ms": 3000})
    site["modules"][1]["port"] = "another"
    assert said(site) == []


def test_a_plain_mqtt_port_is_not_warned_of():
    assert said(pair(mqtt={"host": "broker.example"})) == []


def test_check_and_save_and_the_command_say_the_same(make_world, tmp_path, capsys):
    world = make_world(pair())
    site = world.get("/api/config")
    site["http"]["token"] = "a long secret"
    site["modules"][0]["timeout_ms"] = 3000
    site["scales"][0]["name"], site["scales"][1]["name"] = "Silo", "silo"
    site["mqtt"] = {"host": "broker.example", "port": 8883}
    wait, names, port = expected = said(site)
    assert '"m1" is silent' in wait and "timeout_ms to 750" in wait
    assert 'scales 1 and 2 are both named "silo"' in names and "8883 needs TLS" in port
    for method, path in (("POST", "/api/config/check"), ("PUT", "/api/config")):
        assert world.request(method, path, site).json["warnings"][:3] == expected
    (tmp_path / "site.json").write_text(json.dumps(site))
    assert not cli.main(["check", str(tmp_path / "site.json")])
    assert "".join(f"Warning: {each}\n" for each in expected) in capsys.readouterr().err
