"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class TlsConfig(TypedDict, total=False):
    ca: list[str]
    name: str
    client_certificate: bool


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
    commands: bool
    tls: TlsConfig
