"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class MqttConfig(TypedDict, total=False):
    host: str
    port: int
    username: str
    password: str
    client_id: str
    prefix: str
    interval_ms: int
    discovery: bool
    discovery_prefix: str
