"""Board profiles: ours by name, a user's own by path."""

import json
import re
from pathlib import Path
from typing import Any, cast

from weighgate import shapes
from weighgate.features.table import FEATURES
from weighgate_tools import profile_terminals, sources
from weighgate_tools.errors import UserError

Profile = dict[str, Any]

_VERSION = 1
_MARCHES = {"rp2": ("armv6m", "armv7emsp"), "esp32": ("xtensawin", "rv32imc")}
_KEYS = {"version", "name", "title", "chip", "march", "source", "ports"}
_IMAGE_KEYS = {"images", "psram_mb", "leaves_out"}
_EXTRA_KEYS = {"led", "ws2812", "button", "hold_high", "i2c", "battery_clock", "ethernet"}
_LATER_KEYS = {"ws2812_order", "pull_down"}  # which our first profiles lacked
_PORT_KEYS = ("uart", "tx", "rx")
_I2C_KEYS = ("id", "sda", "scl")
_BATTERY_CLOCKS = ("pcf85063", "rx8130")
_ETHERNET_KEYS = {
    "w5500": ("spi", "sck", "mosi", "miso", "cs", "interrupt", "reset"),
    "lan8720": ("mdc", "mdio", "clock_out", "address"),
}


def names() -> list[str]:
    return sorted(path.stem for path in sources.BOARDS.glob("*.json"))


def load(name_or_path: str | Path) -> Profile:
    is_ours = str(name_or_path) in names()
    path = sources.BOARDS / f"{name_or_path}.json" if is_ours else Path(name_or_path)
    if not path.is_file():
        raise UserError(f"there is no board {str(name_or_path)!r}. {choices()}")
    try:
        profile = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise UserError(f"cannot read the board profile {path}: {error}") from error
    if problems := _problems(profile):
        raise UserError("\n  ".join([f"the board profile {path} is not usable:", *problems]))
    return profile


def brought_up_to_date(kept: Profile) -> Profile:
    """A board keeps its profile. An older one of ours gains what we have since learnt of it."""
    ours = load(kept["name"]) if kept["name"] in names() else {}
    if any(kept.get(key) != ours.get(key) for key in ("ports", "ws2812")):
        return kept  # somebody's own, under our name
    return {key: ours[key] for key in _LATER_KEYS if key in ours} | kept


def for_firmware(profile: Profile) -> shapes.Profile:
    """The same object: `load` has checked its shape."""
    return cast(shapes.Profile, profile)


def choices() -> str:
    return f"Give --board one of {', '.join(names())}, or the path of your own profile."


def wants_s3(profile: Profile) -> bool:
    images = profile.get("images")
    return isinstance(images, list) and any(is_s3_image(str(image)) for image in images)


def is_s3_image(image: str) -> bool:
    return "S3" in image


def _problems(profile: Any) -> list[str]:
    if not isinstance(profile, dict):
        return ["it must be a JSON object"]
    known = _KEYS | _IMAGE_KEYS | _EXTRA_KEYS | _LATER_KEYS | profile_terminals.KEYS
    problems = [f'"{key}" is not a known key' for key in profile if key not in known]
    if profile.get("version", _VERSION) != _VERSION:
        problems.append(f'"version" must be {_VERSION}')
    features, left_out = [each.name for each in FEATURES], profile.get("leaves_out", [])
    if not isinstance(left_out, list) or any(each not in features for each in left_out):
        problems.append(f'"leaves_out" must be a list of some of {", ".join(features)}')
    name, chip, ports = (profile.get(key) for key in ("name", "chip", "ports"))
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name):
        problems.append('"name" must be letters, digits and dashes: it names the build folder')
    if chip not in tuple(_MARCHES):
        problems.append(f'"chip" must be {" or ".join(_MARCHES)}')
    elif profile.get("march") not in _MARCHES[chip]:
        problems.append(f'"march" must be {" or ".join(_MARCHES[chip])} for this chip')
    problems += _image_problems(profile) + _i2c_problems(profile) + _pin_problems(profile)
    problems += profile_terminals.problems(profile)
    problems += [f"ethernet: {problem}" for problem in _ethernet_problems(profile)]
    if not isinstance(ports, dict) or not ports:
        return [*problems, '"ports" must name at least one port, such as "rs485_1"']
    for port, pins in ports.items():
        problems += [f"ports.{port}: {problem}" for problem in _port_problems(pins, profile)]
    return problems


def _image_problems(profile: Profile) -> list[str]:
    problems = []
    images = profile.get("images", [])
    if not isinstance(images, list) or not all(isinstance(image, str) for image in images):
        problems.append('"images" must be a list of names, such as ["ESP32_GENERIC_S3"]')
    return problems + _number_problems({"psram_mb": profile.get("psram_mb", 0)}, ("psram_mb",))


def _pin_problems(profile: Profile) -> list[str]:
    problems = []
    if profile.get("ws2812_order", "grb") not in ("grb", "rgb"):
        problems.append('"ws2812_order" must be "grb" or "rgb"')
    pins = profile.get("pull_down", [])
    if not isinstance(pins, list) or any(type(pin) is not int for pin in pins):
        problems.append('"pull_down" must be a list of pins, such as [43, 44]')
    elif pins and profile.get("chip") != "esp32":
        problems.append('"pull_down" is only for an ESP32')
    return problems


def _i2c_problems(profile: Profile) -> list[str]:
    problems = []
    if "i2c" in profile:
        problems += [f"i2c: {problem}" for problem in _number_problems(profile["i2c"], _I2C_KEYS)]
    if "battery_clock" in profile:
        if profile["battery_clock"] not in _BATTERY_CLOCKS:
            problems.append(f'"battery_clock" must be {" or ".join(_BATTERY_CLOCKS)}')
        if "i2c" not in profile:
            problems.append('"battery_clock" needs the "i2c" bus that it is on')
    return problems


def _ethernet_problems(profile: Profile) -> list[str]:
    if "ethernet" not in profile:
        return []
    pins = dict(profile["ethernet"]) if isinstance(profile["ethernet"], dict) else {}
    chip = pins.pop("chip", None)
    if chip not in tuple(_ETHERNET_KEYS):
        return [f'"chip" must be {" or ".join(_ETHERNET_KEYS)}']
    if chip == "lan8720" and (profile.get("chip") != "esp32" or wants_s3(profile)):
        return ["only the classic ESP32 can drive a lan8720"]
    return _number_problems(pins, _ETHERNET_KEYS[chip])


def _port_problems(port: Any, profile: Profile) -> list[str]:
    if not isinstance(port, dict):
        return ['write it as {"uart": 0, "tx": 0, "rx": 1}']
    pins = dict(port)
    by_uart = pins.pop("enable_by_uart", False)
    problems = _number_problems(pins, _PORT_KEYS, ("driver_enable",))
    if not isinstance(by_uart, bool):
        problems.append('"enable_by_uart" must be true or false')
    elif by_uart and not ("driver_enable" in pins and wants_s3(profile)):
        problems.append('"enable_by_uart" needs "driver_enable", and an ESP32-S3 under "images"')
    return problems


def _number_problems(
    numbers: Any, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> list[str]:
    if not isinstance(numbers, dict):
        return [f"write it as an object with {', '.join(required)}"]
    problems = [f'"{key}" is missing' for key in required if key not in numbers]
    for key, value in numbers.items():
        if key not in required + optional:
            problems.append(f'"{key}" is not a known key')
        elif type(value) is not int or value < 0:
            problems.append(f'"{key}" must be a whole number, not {json.dumps(value)}')
    return problems
