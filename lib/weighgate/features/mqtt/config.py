"""The `mqtt` section, and a scale's `deadband`."""

from weighgate.config.network import read_host
from weighgate.config.section import is_held
from weighgate.features.table import FEATURES
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.config.section import Section
    from weighgate.shapes import Profile

WEIGHTS = ("deadband",)
_TLS_PORT = 8883
_KEYS = (
    "host port username password client_id prefix interval_ms discovery discovery_prefix "
    "commands tls"
)


def read_scale(scale: "Section") -> None:
    scale.weight("deadband", scale.unit)


def warnings(config: "Any") -> "list[str]":
    if "mqtt" in config and config["mqtt"]["port"] == _TLS_PORT and "tls" not in config["mqtt"]:
        return ["MQTT port 8883 needs TLS: turn it on, or use 1883"]
    return []


def read(top: "Section", board: "Profile | None") -> None:
    mqtt = top.section("mqtt", _KEYS.split())
    if not mqtt:
        return
    read_host(mqtt, "host")
    if mqtt.flag("commands"):
        _is_held(mqtt, "mqtt_commands", board)
    if mqtt.written.get("tls") not in (None, False):
        if board and "psram_mb" not in board:
            mqtt.refuse("tls", "TLS needs the memory of a PC, or of a board with PSRAM")
        elif _is_held(mqtt, "mqtt_tls", board):
            load("weighgate.features.mqtt_tls.config").read(mqtt)
    mqtt.whole("port", 1, 65535, _TLS_PORT if "tls" in mqtt.values else 1883)
    username = mqtt.text("username")
    if mqtt.secret("password") and not username:
        mqtt.refuse("username", "MQTT sends no password without one")
    mqtt.text("client_id", None, 64)
    mqtt.whole("interval_ms", 100, 3_600_000, 10_000)
    mqtt.flag("discovery", True)
    for key, default in (("prefix", "weighgate"), ("discovery_prefix", "homeassistant")):
        prefix = mqtt.text(key, default, 64)
        if prefix is not None:
            prefix = mqtt.keep(key, prefix.rstrip("/"))
            if not prefix or "+" in prefix or "#" in prefix or prefix[0] == "$":
                mqtt.refuse(key, 'use a topic such as "plant/hall1", without +, # or $')


def _is_held(mqtt: "Section", name: str, board: "Profile | None") -> bool:
    return is_held(mqtt, [each for each in FEATURES if each.name == name][0], board)
