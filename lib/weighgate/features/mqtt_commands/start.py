"""Called by MQTT's own `start`."""

from weighgate.features.mqtt_commands.desk import Desk
from weighgate.features.mqtt_commands.inbox import Inbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.mqtt.publisher import Publisher


def start(gateway: "Any", publisher: "Publisher") -> Inbox:
    desk = gateway.features["mqtt_commands"] = Desk(gateway)
    publisher.sources += (desk,)
    inbox = Inbox(gateway, publisher.topic, desk)
    gateway.spawn("mqtt", inbox.run)
    return inbox
