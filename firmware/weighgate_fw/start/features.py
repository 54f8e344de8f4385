"""Starts each feature that the configuration uses, and supplies it with what a board has."""

from weighgate.features.table import FEATURES, having
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Literal

    from weighgate.features.table import Feature
    from weighgate.shapes import Config
    from weighgate.wall_clock import WallClock
    from weighgate_fw.gateway import Gateway

_TERMINALS = "weighgate_fw.terminals."


def switches_relays(config: "Config") -> bool:
    return any(each.section in config for each in having("switches"))


def keep_for_features(config: "Config") -> None:
    """The scales now stand as objects, so only an entry with a feature's key is worth its heap."""
    config["scales"] = [it for it in config["scales"] if any(each.is_on(it) for each in FEATURES)]


def forget_unused(config: "Config") -> None:
    """For the rest of this start, which unloads the table: its rows take 8 KB."""
    used = [it.name for it in FEATURES if it.is_in(config)]
    FEATURES[:] = [
        it for it in FEATURES if it.name in used or any(it.has("with-" + name) for name in used)
    ]


def start_features(gateway: "Gateway", features: "Sequence[Feature]" = FEATURES) -> None:
    """What a feature's `start` returns goes into `gateway.features`."""
    config: Any = gateway.config
    supplies, paused = Supplies(gateway), gateway.paused or ()
    for feature in features:
        if feature.has("start") and feature.is_in(config) and feature.name not in paused:
            try:
                running = feature.load("start").start(gateway, supplies)
                if running is not None:
                    gateway.features[feature.name] = running
            except Exception as error:
                if not feature.has("may-fail"):
                    raise
                lack = isinstance(error, ImportError) and "this board has no network (%s)" % error
                gateway.errors.note(feature.section, lack or error)
            _keep_only_resident(feature.path(""))


def _keep_only_resident(folder: str) -> None:
    role = load("weighgate.lifetime").role
    unload(lambda name: name.startswith(folder) and role(name) != "resident")


def release_lists(config: "Any") -> None:
    """Features have taken them over, in less heap. They are emptied rather than let go: a stale
    pointer on some stack would keep a whole list alive.
    """
    for entries in [config["scales"]] + [config.pop(it.section, []) for it in FEATURES if it.most]:
        while entries:
            entries.pop().clear()


class Supplies:
    """The firmware's side of `weighgate.needs.Supplies`."""

    def __init__(self, gateway: "Gateway") -> None:
        self._gateway = gateway
        self._expander: Any = None  # relays and inputs may share it

    def scales_with(self, key: str) -> "list[tuple[Any, Any]]":
        gateway = self._gateway
        entries: Any = gateway.config["scales"]
        return [
            (gateway.site.scales.find(it["id"]), it[key])
            for it in entries
            if it.get(key, False) is not False
        ]

    def wall_clock(self) -> "WallClock":
        gateway, board = self._gateway, self._gateway.platform.board
        if gateway.wall_clock is None:
            if board is None or "battery_clock" not in board:
                clock = load("weighgate.wall_clock").WallClock(gateway.uptime_s)
            else:
                make = load("weighgate_fw.battery_clock").BatteryClock
                clock = make(gateway.uptime_s, board, gateway.errors.note)
            gateway.wall_clock = clock
            gateway.status_parts.append(clock.status)
        assert gateway.wall_clock
        return gateway.wall_clock

    def reach_out(self, sockets: int) -> None:
        gateway: Any = self._gateway
        gateway.uplink = gateway.uplink  # the instance's own outlasts that of the class
        gateway.outbound_sockets += sockets

    def pause_announcer(self) -> "Any":
        return self._gateway.platform.board and load("weighgate_fw.pauses").announce_to

    def open_line(self, port: str) -> "Any":
        return self._gateway.platform.open_line(port)

    def accept(self) -> "str | None":
        is_rp2 = self._gateway.platform.name == "rp2"
        self.reach_out(1 if is_rp2 else 2)  # elsewhere a listener takes a socket too
        return "weighgate_fw.adapters.rp2_sender" if is_rp2 else None

    def terminals(self, kind: 'Literal["relays", "inputs"]') -> "tuple[Any, str | None]":
        platform: Any = self._gateway.platform
        if platform.board is None:
            return None, "a PC has no " + kind
        try:
            if platform.board[kind].get("expander"):
                driver = self._expander = self._expander or self._open_expander(platform)
            else:
                pins = load(_TERMINALS + "pins")
                driver = (pins.PinRelays if kind == "relays" else pins.PinInputs)(
                    platform.board[kind]
                )
        except ValueError:  # or the board would restart for ever
            return (
                None,
                "the %s are not in use: the board's profile names a pin that it lacks" % kind,
            )
        if kind == "relays":
            platform.to_close.append(driver)
        return driver, None

    def _open_expander(self, platform: "Any") -> "Any":
        expander = load(_TERMINALS + "expander").Expander(platform.board)
        expander.clock, expander.report = platform.clock, self._gateway.errors.note
        expander.install = platform.install
        self._gateway.site.pump.add(expander)
        return expander
