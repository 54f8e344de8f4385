"""The configuration as `config.load` gives it, and a board's profile. No board gets these types.

docs/configuration.md and docs/boards.md say what each key means. A key with no default is absent
unless it was given. A feature's keys are in its own `shapes`.
"""

from typing import Any, Literal, TypedDict

Written = dict[str, Any]  # an object as the user wrote it: until it is checked, it has no shape

LineKey = Literal["protocol", "address", "baud", "format"]


class LineConfig(TypedDict, total=False):
    protocol: str
    address: int
    baud: int
    format: str


class _Derived(TypedDict, total=False):
    """What an instrument's or a feature's `config` adds. No user writes these."""

    origin: str  # where its numbers come from: with another, it weighs something else
    own_unit: bool  # in place of its family's OWN_UNIT
    advice: str  # what to do, while limits rest on the module's own unit alone


class ModuleConfig(LineConfig, _Derived, total=False):
    name: str
    model: str
    port: str
    poll_ms: int
    timeout_ms: int
    offline_ms: int
    status_bits: str
    stream: bool
    pending: LineConfig


class ScaleConfig(TypedDict, total=False):
    id: int
    name: str
    unit: str
    module: str
    channel: int
    confirm_jump: int
    sum: list[int]


class PortConfig(TypedDict, total=False):
    echo: bool
    lent: bool  # to a feature, whose `config` says so: it is then no field port


class RtuConfig(TypedDict, total=False):
    port: str
    address: int
    baud: int
    format: str


class ListenerConfig(TypedDict, total=False):
    port: int
    bind: str


class TcpConfig(ListenerConfig, total=False):
    allow_writes: bool


class HttpConfig(ListenerConfig, total=False):
    token: str


class ModbusConfig(TypedDict, total=False):
    word_order: str
    invalid: str
    coils: str
    rtu: RtuConfig
    tcp: TcpConfig


class AddressConfig(TypedDict, total=False):
    hostname: str
    ip: str
    netmask: str
    gateway: str
    dns: str


class WifiConfig(AddressConfig, total=False):
    ssid: str
    password: str
    country: str


class Config(TypedDict, total=False):
    version: int
    ports: dict[str, PortConfig]
    modules: list[ModuleConfig]
    scales: list[ScaleConfig]
    modbus: ModbusConfig
    http: HttpConfig
    wifi: WifiConfig
    ethernet: AddressConfig


class EthernetPins(TypedDict, total=False):
    chip: str
    spi: int
    sck: int
    mosi: int
    miso: int
    cs: int
    interrupt: int
    reset: int
    mdc: int
    mdio: int
    clock_out: int
    address: int


class ExpanderChip(TypedDict, total=False):
    chip: str
    address: int
    enable: int


class Terminals(TypedDict, total=False):
    """A board's relays, or its inputs."""

    pins: dict[str, int]
    expander: bool
    active_low: bool


class Profile(TypedDict, total=False):
    name: str
    chip: str
    ports: dict[str, dict[str, int]]
    leaves_out: list[str]  # features
    no_room_for: str  # features and families, as the build has chosen
    hold_high: list[int]
    pull_down: list[int]
    led: int | str
    ws2812: int
    ws2812_order: str
    button: int | str
    i2c: dict[str, int]
    battery_clock: str
    ethernet: EthernetPins
    expander: ExpanderChip
    relays: Terminals
    inputs: Terminals
