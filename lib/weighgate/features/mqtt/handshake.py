"""How an MQTT 3.1.1 connection begins, and why it did not. Numbers in brackets are its clauses."""

import struct

from weighgate.compat import const
from weighgate.features.mqtt.packets import packet, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.mqtt.shapes import MqttConfig

CONNACK = b"\x20\x02\x00\x00"
NO_RETAIN = "the broker takes no retained messages, so status and discovery are repeated"
_KEEP_ALIVE_S = const(15)
_CLEAN_WITH_WILL = const(0x0E)  # clean session; a will at QoS 1 [3.1.2.3]
_RETAINED_WILL = const(0x20)
_REFUSALS = (  # [3.2.2.3]
    "it does not speak MQTT 3.1.1",
    "it does not take this client_id",
    "it is unavailable",
    "wrong username or password",
    "not authorized; check username and password",
)


def connect(settings: "MqttConfig", status_topic: str, retains: bool = True) -> bytes:
    flags = _CLEAN_WITH_WILL | _RETAINED_WILL * retains
    fields = text(settings["client_id"]) + text(status_topic) + text("offline")
    for key, flag in (("username", 0x80), ("password", 0x40)):
        if settings.get(key):
            flags |= flag
            fields += text(settings[key])  # type: ignore[literal-required]
    return packet(0x10, text("MQTT") + struct.pack(">BBH", 4, flags, _KEEP_ALIVE_S) + fields)


def explain(wrong_reply: bytes) -> str:
    if wrong_reply[:3] == CONNACK[:3] and 0 < wrong_reply[3] <= len(_REFUSALS):
        return "refused: " + _REFUSALS[wrong_reply[3] - 1]
    return "the answer is not plain MQTT; is this the right port?"
