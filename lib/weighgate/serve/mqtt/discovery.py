"""Makes each scale, rate of flow and set-point a sensor in Home Assistant."""

import json

from weighgate import __version__
from weighgate.compat import const
from weighgate.serve.mqtt.packets import QOS_1, RETAIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.scales.scale import Scale
    from weighgate.serve.mqtt.publisher import Message, Publisher

# What is announced is noted as a number: an id, plus a thousand times its kind's place here.
_KINDS = (("sensor", "scale"), ("sensor", "flow"), ("binary_sensor", "setpoint"))
_FLOW = const(1000)
_SETPOINT = const(2000)


def withdrawals(publisher: "Publisher") -> "Iterator[Message]":
    """For what was announced once, and is not to be any more."""
    present = []
    if publisher.settings["discovery"]:
        present += [scale.id for scale in publisher.scales]
        present += [_FLOW + scale.id for scale in publisher.scales if scale.flow]
        if publisher.setpoints:
            present += [_SETPOINT + each for each in publisher.setpoints.ids]
    for number in publisher.outbox.announced:
        if number not in present:
            yield _topic(publisher, number), "", QOS_1 | RETAIN
    publisher.outbox.set_announced(present)


def _topic(publisher: "Publisher", number: int) -> str:
    component, kind = _KINDS[number // _FLOW % len(_KINDS)]
    words = (
        publisher.settings["discovery_prefix"],
        component,
        publisher.node,
        kind,
        number % _FLOW,
    )
    return "%s/%s/weighgate_%s/%s_%d/config" % words


def announcement(publisher: "Publisher", scale: "Scale") -> "Message":
    sensor = _sensor(publisher, scale, "net", scale.decimals(), "quality == 'ok'")
    unit = scale.unit()
    if unit:
        sensor["unit_of_measurement"] = unit
    # Home Assistant rejects a sensor whose unit is not one of its class.
    if unit in ("kg", "g", "lb"):
        sensor["device_class"] = "weight"
    elif unit in ("mL", "L"):
        sensor["device_class"] = "volume_storage"
    return _announce(publisher, scale.id, scale.name, sensor)


def flow_announcement(publisher: "Publisher", scale: "Scale") -> "Message":
    assert scale.flow
    sensor = _sensor(publisher, scale, "flow", scale.flow.decimals(), "flow is number")
    sensor["unit_of_measurement"] = scale.flow.unit()
    return _announce(publisher, _FLOW + scale.id, scale.name + " flow", sensor)


def setpoint_announcement(publisher: "Publisher", setpoint_id: int, name: str) -> "Message":
    """Without a weight it is off, not unavailable, so that an automation acts on that."""
    states = "%s/setpoints/%d" % (publisher.topic, setpoint_id)
    sensor = {
        "state_topic": states,
        "json_attributes_topic": states,
        "value_template": "{{ 'ON' if value_json.on else 'OFF' }}",
        "availability": [{"topic": publisher.topic + "/status"}],
    }
    return _announce(publisher, _SETPOINT + setpoint_id, name, sensor)


def _sensor(publisher: "Publisher", scale: "Scale", key: str, decimals: int, valid: str) -> dict:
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


def _announce(publisher: "Publisher", number: int, name: str, sensor: dict) -> "Message":
    node = publisher.node
    sensor["name"] = name
    sensor["unique_id"] = "weighgate_%s_%d" % (node, number)
    sensor["expire_after"] = 3 * publisher.settings["interval_ms"] // 1000 + 5
    sensor["device"] = {
        "identifiers": ["weighgate_" + node],
        "name": "weighgate " + node,
        "sw_version": __version__,
    }
    return _topic(publisher, number), json.dumps(sensor), QOS_1 | RETAIN
