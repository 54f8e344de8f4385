"""The `ethernet` section of the configuration."""

import json

import pytest

from weighgate import config


def load(ethernet, **more):
    return config.load(json.dumps({"ethernet": ethernet, **more}).encode())["ethernet"]


def test_it_is_read_in_the_spellings_that_panels_use():
    written = {"ip": "192.168.001.050", "netmask": "255.255.254.000", "gateway": "192.168.0.1"}
    assert list(load(written).values()) == ["192.168.1.50", "255.255.254.0", "192.168.0.1"]
    assert load({"ip": "10.0.0.2", "gateway": "0.0.0.0"})["ip"] == "10.0.0.2"
    assert load(True) == {}


@pytest.mark.parametrize(
    "ethernet, message",
    [
        ({"ip": "192.168.1"}, "ip .* use an IPv4 address"),
        ({"ip": "0.0.0.0"}, "no device may have it"),
        ({"ip": "127.0.0.1"}, "no device may have it"),
        ({"ip": "255.255.255.0"}, "no device may have it"),
        ({"ip": "192.168.1.0"}, "first and the last"),
        ({"ip": "192.168.1.255"}, "first and the last"),
        ({"ip": "10.0.0.5", "netmask": "255.0.255.0"}, "netmask is"),
        ({"ip": "10.0.0.5", "netmask": "255.255.255.255"}, "netmask is"),
        ({"ip": "10.0.0.5", "netmask": "0.0.0.0"}, "netmask is"),
        ({"ip": "10.0.0.5", "gateway": "10.0.1.1"}, "router in ip's own network"),
        ({"ip": "10.0.0.5", "gateway": "10.0.0.5"}, "router in ip's own network"),
        ({"dns": "10.0.0.1"}, "goes with a fixed address"),
        ({"hostname": "silo 3"}, "letters, digits"),
        ({"hostname": "other"}, "the board has one name"),
    ],
)
def test_settings_that_could_not_work_are_refused(ethernet, message):
    with pytest.raises(config.ConfigError, match=f"ethernet: .*{message}"):
        load(ethernet, wifi={"ssid": "plant", "hostname": "silo"})
