"""Makes each scale a sensor in Home Assistant.

A feature's own `discovery` has a `KIND`, the `ids` of that kind, and their `announcements`.
"""

import json

from weighgate import __version__
from weighgate.compat import const
from weighgate.features.mqtt.packets import QOS_1, RETAIN
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.scales.scale import Scale

    Kind = tuple[int, str, str]  # its number, Home Assistant's component, and our word

# What is announced is noted as a number: an id, plus this times the number of its kind.
KIND_STEP = const(1000)
KIND = (0, "sensor", "scale")


def withdrawals(publisher: "Publisher") -> "Iterator[Message]":
    """For what was announced once, and is not to be any more."""
    present = []
    if publisher.settings["discovery"]:
        present += [scale.id for scale in publisher.scales]
        for path, running in publisher.discoveries:
            present += [KIND_STEP * load(path).KIND[0] + each for each in load(path).ids(running)]
    for number in publisher.outbox.announced:
        if number not in present:
            for kind in _kinds():
                if kind[0] == number // KIND_STEP:
                    yield _topic(publisher, kind, number % KIND_STEP), "", QOS_1 | RETAIN
    publisher.outbox.set_announced(present)


def _kinds() -> "Iterator[Kind]":
    yield KIND
    for feature in load("weighgate.features.table").having("discovery"):
        try:
            yield feature.load("discovery").KIND
        except ImportError:
            pass  # this board's build lacks it


def _topic(publisher: "Publisher", kind: "Kind", number: int) -> str:
    words = (publisher.settings["discovery_prefix"], kind[1], publisher.node, kind[2], number)
    return "%s/%s/weighgate_%s/%s_%d/config" % words


def announcements(publisher: "Publisher", scale: "Scale | None") -> "Iterator[Message]":
    """For a scale whose decimals and unit are now known; or with None, all that needs neither."""
    if publisher.settings["discovery"]:
        if scale:
            yield announcement(publisher, scale)
        for path, running in publisher.discoveries:
            yield from load(path).announcements(publisher, running, scale)


def announcement(publisher: "Publisher", scale: "Scale") -> "Message":
    sensor = scale_sensor(publisher, scale, "net", scale.decimals(), "quality == 'ok'")
    unit = scale.unit()
    if unit:
        sensor["unit_of_measurement"] = unit
    # Home Assistant rejects a sensor whose unit is not one of its class.
    if unit in ("kg", "g", "lb"):
        sensor["device_class"] = "weight"
    elif unit in ("mL", "L"):
        sensor["device_class"] = "volume_storage"
    return announce(publisher, KIND, scale.id, scale.name, sensor)


def scale_sensor(
    publisher: "Publisher", scale: "Scale", key: str, decimals: int, valid: str
) -> dict:
    readings = "%s/scales/%d" % (publisher.topic, scale.id)
    is_online = "{{ 'online' if value_json.%s else 'offline' }}" % valid
    return {
        "state_topic": readings,
        "value_template": "{{ value_json.%s }}" % key,
        "state_class": "measurement",
        "suggested_display_precision": decimals,
        "availability_mode": "all",
        "availability": [
            {"topic": publisher.topic + "/status"},
            {"topic": readings, "value_template": is_online},
        ],
    }


def announce(
    publisher: "Publisher", kind: "Kind", number: int, name: str, sensor: dict
) -> "Message":
    node = publisher.node
    sensor["name"] = name
    sensor["unique_id"] = "weighgate_%s_%d" % (node, KIND_STEP * kind[0] + number)
    sensor["expire_after"] = 3 * publisher.settings["interval_ms"] // 1000 + 5
    sensor["device"] = {
        "identifiers": ["weighgate_" + node],
        "name": "weighgate " + node,
        "sw_version": __version__,
    }
    return _topic(publisher, kind, number), json.dumps(sensor), QOS_1 | RETAIN
