"""What a profile may say of its relays and inputs."""

import json

import pytest

from weighgate_tools import profiles
from weighgate_tools.errors import UserError

ON_EXPANDER = {"expander": True, "pins": {"relay_1": 0}}


@pytest.mark.parametrize(
    "name, change, message",
    [
        ("pico-max485", {"relays": [8, 9]}, 'relays: write it as {"pins"'),
        ("pico-max485", {"relays": {"pins": {"a": "8"}}}, '"a" must be a whole number'),
        ("pico-max485", {"relays": {"pins": {"a": 8}, "low": True}}, '"low" is not a known key'),
        ("pico-max485", {"inputs": {"pins": {"a": 8}, "active_low": "no"}}, "true or false"),
        ("pico-max485", {"relays": {"pins": {"a": 2}}}, "relays: pin 2 has another job"),
        ("pico-max485-relays", {"inputs": {"pins": {"a": 8}}}, "inputs: pin 8 has another job"),
        ("pico-max485", {"relays": ON_EXPANDER}, 'the profile has no "expander"'),
        ("pico-max485", {"expander": {"chip": "tca9554", "address": 32}}, 'needs the "i2c" bus'),
        ("m5-stamplc", {"expander": {"chip": "pcf8574", "address": 32}}, "tca9554 or aw9523"),
        ("m5-stamplc", {"expander": {"chip": "aw9523"}}, '"address" is missing'),
        ("m5-stamplc", {"expander": {"chip": "tca9554", "address": 32}}, "has no pin 12"),
    ],
)
def test_a_mistake_is_named(tmp_path, name, change, message):
    (tmp_path / "mine.json").write_text(json.dumps(profiles.load(name) | change))
    with pytest.raises(UserError, match=message):
        profiles.load(tmp_path / "mine.json")
