"""Makes each command a button in Home Assistant."""

import json

from weighgate.features.mqtt.discovery import announce

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.features.mqtt_commands.desk import Desk
    from weighgate.scales.scale import Scale

KIND = (30, "button", "command")
# A button's number is that of its action, plus the id of what it acts on.
_NUMBERS = {
    "zero": 0,
    "tare": 200,
    "clear-tare": 400,
    "record": 600,
    "start": 800,
    "stop": 850,
    "acknowledge": 900,
}


def _of_scale(desk: "Desk", scale: "Scale") -> "Iterator[tuple[str, Any, str]]":
    recorder = desk.gateway.features.get("weighings")
    for action in ("zero", "tare", "clear-tare"):
        yield "scales", scale, action
    if recorder and scale.id in recorder.automatic:
        yield "scales", scale, "record"


def _of_others(desk: "Desk") -> "Iterator[tuple[str, Any, str]]":
    running = desk.gateway.features
    for filler in running["fillers"].fillers if "fillers" in running else ():
        yield "fillers", filler, "start"
        yield "fillers", filler, "stop"
    for alarm in running["alarms"].alarms if "alarms" in running else ():
        yield "alarms", alarm, "acknowledge"


def ids(desk: "Desk") -> "list[int]":
    found = [_NUMBERS[action] + it.id for _, it, action in _of_others(desk)]
    for scale in desk.gateway.site.scales:
        found += [_NUMBERS[action] + scale.id for _, _, action in _of_scale(desk, scale)]
    return found


def announcements(
    publisher: "Publisher", desk: "Desk", scale: "Scale | None"
) -> "Iterator[Message]":
    for kind, it, action in _of_scale(desk, scale) if scale else _of_others(desk):
        button = {
            "command_topic": "%s/%s/%d/command" % (publisher.topic, kind, it.id),
            "payload_press": '{"action":"%s"}' % action,
            "availability": [{"topic": publisher.topic + "/status"}],
        }
        name = "%s: %s" % (it.name, action.replace("-", " "))
        topic, _, flags = announce(publisher, KIND, _NUMBERS[action] + it.id, name, button)
        del button["expire_after"]  # only a sensor has it
        yield topic, json.dumps(button), flags
