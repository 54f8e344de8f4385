"""What a profile may say of its image, its buses and its Ethernet chip."""

import json

import pytest

from weighgate_tools import profiles
from weighgate_tools.errors import UserError

S3_PORT = {"uart": 1, "tx": 17, "rx": 18, "driver_enable": 21, "enable_by_uart": True}
LAN8720 = profiles.load("kincony-kc868-a2")["ethernet"]


def load_changed(tmp_path, name, change):
    (tmp_path / "mine.json").write_text(json.dumps(profiles.load(name) | change))
    return profiles.load(tmp_path / "mine.json")


@pytest.mark.parametrize("name", profiles.names())
def test_each_of_ours_names_its_image_and_leaves_the_untried_option_off(name):
    profile = profiles.load(name)
    assert ("SPIRAM" in profile["images"][0]) == ("psram_mb" in profile)
    assert not any(port.get("enable_by_uart") for port in profile["ports"].values())


@pytest.mark.parametrize("name", profiles.names())
def test_none_of_ours_gives_a_pin_two_jobs(name):
    profile = profiles.load(name)
    groups = [*profile["ports"].values(), profile.get("i2c", {}), profile.get("ethernet", {})]
    not_pins = ("uart", "id", "spi", "chip", "address")
    pins = [pin for group in groups for key, pin in group.items() if key not in not_pins]
    pins += [profile[key] for key in ("led", "ws2812", "button") if key in profile]
    pins += profile.get("hold_high", []) + profile.get("pull_down", [])
    assert sorted(map(str, pins)) == sorted(map(str, set(pins)))


def test_an_s3_may_leave_driver_enable_to_its_uart(tmp_path):
    profile = load_changed(tmp_path, "waveshare-s3-rs485-can", {"ports": {"a": S3_PORT}})
    assert profile["ports"]["a"]["enable_by_uart"]


@pytest.mark.parametrize(
    "name, change, message",
    [
        ("pico-max485", {"images": "RPI_PICO"}, '"images" must be a list'),
        ("lilygo-t-can485", {"ws2812_order": "bgr"}, 'must be "grb" or "rgb"'),
        ("m5-stamplc", {"pull_down": 43}, '"pull_down" must be a list'),
        ("pico-max485", {"pull_down": [9]}, "only for an ESP32"),
        ("pico-max485", {"psram_mb": "8 MB"}, '"psram_mb" must be a whole number'),
        ("pico-max485", {"i2c": {"id": 0, "sda": 8}}, 'i2c: "scl" is missing'),
        ("pico-max485", {"i2c": [8, 9]}, "i2c: write it as an object with id, sda, scl"),
        ("pico-max485", {"battery_clock": "pcf85063"}, 'needs the "i2c" bus'),
        ("m5-stamplc", {"battery_clock": "ds3231"}, "must be pcf85063 or rx8130"),
        ("pico-max485", {"ethernet": True}, 'ethernet: "chip" must be w5500 or lan8720'),
        ("pico-max485", {"ethernet": {"chip": "w5500"}}, 'ethernet: "interrupt" is missing'),
        ("pico-max485", {"ethernet": LAN8720}, "only the classic ESP32"),
        ("m5-stamplc", {"ethernet": LAN8720}, "only the classic ESP32"),
        ("lilygo-t-can485", {"ports": {"a": S3_PORT}}, "and an ESP32-S3"),
        ("m5-stamplc", {"ports": {"a": S3_PORT | {"enable_by_uart": 1}}}, "true or false"),
    ],
)
def test_a_mistake_is_named(tmp_path, name, change, message):
    with pytest.raises(UserError, match=message):
        load_changed(tmp_path, name, change)


@pytest.mark.parametrize(
    "name, key", [("waveshare-s3-eth-8di-8ro", "ws2812_order"), ("m5-stamplc", "pull_down")]
)
def test_an_update_mends_the_older_profile_that_a_board_kept(name, key):
    older = profiles.load(name)
    del older[key]
    assert profiles.brought_up_to_date(older) == profiles.load(name)
    for own in (older | {"name": "mine"}, older | {"ports": {"a": S3_PORT}}):
        assert profiles.brought_up_to_date(own) == own
