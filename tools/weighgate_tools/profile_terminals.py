"""Checks the relays, inputs and I/O expander of a board profile."""

import json
from collections.abc import Iterator
from typing import Any

KEYS = {"relays", "inputs", "expander"}

_EXPANDER_PINS = {"tca9554": 8, "aw9523": 16}
_FLAGS = ("active_low", "expander")
_NOT_PINS = ("uart", "id", "spi", "chip", "address", "enable_by_uart")


def problems(profile: dict[str, Any]) -> list[str]:
    found = [f"expander: {problem}" for problem in _expander_problems(profile)]
    if found:
        return found
    taken = {False: _pins_in_use(profile), True: []}  # by whether they are the expander's
    for kind in ("relays", "inputs"):
        if kind in profile:
            found += [f"{kind}: {each}" for each in _group_problems(profile[kind], profile, taken)]
    return found


def _expander_problems(profile: dict[str, Any]) -> Iterator[str]:
    if "expander" not in profile:
        return
    expander = profile["expander"] if isinstance(profile["expander"], dict) else {}
    if expander.get("chip") not in tuple(_EXPANDER_PINS):
        yield f'"chip" must be {" or ".join(_EXPANDER_PINS)}'
    if type(expander.get("address")) is not int:
        yield '"address" is missing; write it in decimal, so 32 for 0x20'
    if type(expander.get("enable", 0)) is not int:
        yield '"enable" must be the number of a pin'
    if "i2c" not in profile:
        yield 'it needs the "i2c" bus that it is on'


def _pins_in_use(profile: dict[str, Any]) -> list[object]:
    ports = profile["ports"].values() if isinstance(profile.get("ports"), dict) else ()
    groups = [*ports, profile.get("i2c"), profile.get("ethernet"), profile.get("expander")]
    items = (item for group in groups if isinstance(group, dict) for item in group.items())
    pins = [pin for key, pin in items if key not in _NOT_PINS]
    pins += [profile.get(key) for key in ("led", "ws2812", "button")]
    lists = (profile.get(key) for key in ("hold_high", "pull_down"))
    return pins + [pin for held in lists if isinstance(held, list) for pin in held]


def _group_problems(
    group: object, profile: dict[str, Any], taken: dict[bool, list[object]]
) -> Iterator[str]:
    if not isinstance(group, dict) or not isinstance(group.get("pins"), dict):
        yield 'write it as {"pins": {"NAME": 8}}'
        return
    for key, value in group.items():
        if key not in ("pins", *_FLAGS):
            yield f'"{key}" is not a known key'
        elif key in _FLAGS and not isinstance(value, bool):
            yield f'"{key}" must be true or false'
    on_expander = bool(group.get("expander"))
    if on_expander and "expander" not in profile:
        yield 'the profile has no "expander"'
        return
    for name, pin in group["pins"].items():
        if type(pin) is not int or pin < 0:
            yield f'"{name}" must be a whole number, not {json.dumps(pin)}'
        elif on_expander and pin >= _EXPANDER_PINS[profile["expander"]["chip"]]:
            yield f"the {profile['expander']['chip']} has no pin {pin}"
        elif pin in taken[on_expander]:
            yield f"pin {pin} has another job"
        taken[on_expander].append(pin)
