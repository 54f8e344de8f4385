"""Called by MQTT's own `start`."""

from weighgate.features.mqtt_tls.tunnel import Tunnel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.mqtt.publisher import Publisher


def start(gateway: "Any", publisher: "Publisher") -> Tunnel:
    return Tunnel(gateway, publisher.settings)
